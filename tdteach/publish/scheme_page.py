"""The page on which anyone can type a linear scheme. scheme.js makes it work."""

import html

from tdteach.labs.ready_made import DATA

from . import forms

NAME, TITLE = "type-a-scheme.html", "Type a scheme"
LINK = f'<a class="type-a-scheme" href="{NAME}" lang="en">{TITLE}</a>'
INVITATION = f'<p lang="en">{LINK} of your own, and get its analysis and its CFL slider.</p>'
EXAMPLES = {
    "Upwind": "(u[j, n+1] - u[j, n])/dt + a*(u[j, n] - u[j-1, n])/dx = 0",
    "Centered": "(u[j, n+1] - u[j, n])/dt + a*(u[j+1, n] - u[j-1, n])/(2*dx) = 0",
    "Leapfrog": "u[j, n+1] = u[j, n-1] - nu*(u[j+1, n] - u[j-1, n])",
    "Implicit upwind": "u[j, n+1] + nu*(u[j, n+1] - u[j-1, n+1]) = u[j, n]",
    "Two stages": (
        "w[j] = (u[j, n] + u[j+1, n])/2 - nu/2*(u[j+1, n] - u[j, n])\n"
        "u[j, n+1] = u[j, n] - nu*(w[j] - w[j-1])"
    ),
    "A parameter": (
        "u[j, n+1] = u[j, n] - nu/2*(u[j+1, n] - u[j-1, n])\n"
        "          + q/2*(u[j+1, n] - 2*u[j, n] + u[j-1, n])\n"
        "q = 1/2"
    ),
}
_TEXT = r"""
<p>Write a linear scheme for the transport equation $\partial_t u + a\,\partial_x u = 0$ as you
would on paper. Sympy derives its order, its amplification factor, the CFL numbers at which it is
stable, and its modified equation. A slider then lets you watch what they predict.</p>
<p>The value $u_j^n$ is typed <code>u[j, n]</code>. The steps $\Delta t$ and $\Delta x$ are
<code>dt</code> and <code>dx</code>, and <code>nu</code> is the CFL number
$\nu = a\Delta t/\Delta x$. The scheme may be implicit, or span three time levels. Give each stage
of a scheme its own line, and so too the value of any other letter.</p>
"""


def body() -> str:
    examples = "".join(
        f' <button value="{html.escape(text)}">{name}</button>' for name, text in EXAMPLES.items()
    )
    more = '<a class="link" title="The address of this scheme">Link</a>'
    form = forms.code_form("Your scheme", EXAMPLES["Upwind"], "Analyse", {}, more)
    data = "".join(f"<option>{name}</option>" for name in DATA)
    return f"""<div class="cell prose"><h1>{TITLE}</h1>{_TEXT}</div>
        <div class="cell"><p class="examples">Examples:{examples}</p>{form}
        <div class="lab scheme-lab mathjax_ignore" hidden><div class="lab-bar">
            <label class="main">CFL |ν|<input type="range" name="cfl" aria-label="CFL |ν|">
                <span aria-hidden="true"></span></label>
            <label>time t<input type="range" name="time" aria-label="time t" max="1" step="0.05">
                <span aria-hidden="true"></span></label>
            <select name="datum" aria-label="Datum">{data}</select>
            <select name="speed" aria-label="Speed">
                <option value="1">a = 1</option><option value="-1">a = −1</option></select>
        </div><div class="plots"></div><output></output></div>
        <div class="result report mathjax_ignore"></div></div>"""
