// The switch for the code, which keeps its position from page to page.
const codeSwitch = document.querySelector(".side #show-code");
if (codeSwitch) {
  const apply = () => document.body.classList.toggle("with-code", codeSwitch.checked);
  codeSwitch.onchange = () => { apply(); sessionStorage.showCode = codeSwitch.checked; };
  codeSwitch.checked = sessionStorage.showCode === "true";
  apply();
}

// Paper cannot be unfolded.
let unfolded = [];
addEventListener("beforeprint", () => {
  unfolded = document.querySelectorAll("details:not([open], .source > *)");
  for (const details of unfolded) details.open = true;
});
addEventListener("afterprint", () => {
  for (const details of unfolded) details.open = false;
});
