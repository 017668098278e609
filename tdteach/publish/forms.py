"""A box for code, its button, and a place for Python's reply. forms.js makes it work."""

import html


def code_form(label: str, code: str, button: str, data: dict[str, str], more: str = "") -> str:
    """`label` and `more`, which follows the button, are HTML."""
    attributes = " ".join(f'data-{key}="{html.escape(value)}"' for key, value in data.items())
    return f"""<form class="code-form mathjax_ignore" lang="en" {attributes}>
        <label>{label}<textarea rows="{code.count(chr(10)) + 1}" wrap="off" spellcheck="false"
            autocapitalize="off" autocomplete="off" autocorrect="off" translate="no"
            >{html.escape(code)}</textarea></label>
        <div class="buttons"><button class="run" title="Shift+Enter">{button}</button>
            <button type="button" class="stop" hidden>Stop</button>{more}</div>
        <p class="progress" role="status"><span></span>
            <progress aria-label="Progress" hidden></progress></p>
        <div class="result" aria-live="polite"></div></form>"""
