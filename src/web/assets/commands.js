import { addressOf, ask } from "./requests.js";

const OUTCOME_MS = 6000;
const INPUTS = { name: { type: "text", maxLength: 60 }, hours: { type: "number", min: 0, step: "any" } };

const dialog = document.querySelector("dialog");
const field = dialog.querySelector("input");
const part = (selector) => dialog.querySelector(selector);
let outcomeTimer;

/** Makes the page's buttons work. `refresh` shows what they have done. */
export function takeCommands(refresh) {
  // Another site could lay its own page over this one, and so choose what a click does.
  if (globalThis.top !== globalThis.self) return document.body.classList.add("framed");
  let offer;
  const send = async (command, showRefusal) => {
    const body = JSON.stringify(command);
    try {
      await ask(addressOf("api/commands"), { method: "POST", headers: { "content-type": "application/json" }, body });
    } catch (error) {
      return showRefusal(`${error.message}.`);
    }
    dialog.close();
    if (command.action === "forget") return location.assign(addressOf("./"));
    announce(offer.done);
    await refresh();
    if (document.activeElement === document.body) document.querySelector("main").focus({ preventScroll: true });
  };

  document.addEventListener("click", ({ target }) => {
    const button = target.closest("[data-offer]");
    if (!button) return;
    offer = JSON.parse(button.dataset.offer);
    if (offer.question) showQuestion(offer, button.textContent);
    else send(offer.command, announce);
  });
  part("form").addEventListener("submit", (event) => {
    event.preventDefault();
    const { command, input } = offer;
    const value = field.type === "number" ? field.valueAsNumber : field.value.trim() || undefined;
    send(input ? { ...command, [input.key]: value } : command, (text) => part("#refusal").textContent = text);
  });
  part("#cancel").addEventListener("click", () => dialog.close());
}

function showQuestion({ question, consequence, input }, label) {
  part("#question").textContent = question;
  part("#consequence").textContent = consequence;
  part("#refusal").textContent = "";
  part(".primary").textContent = label;
  part("label").hidden = field.disabled = !input;
  part("label span").textContent = input?.label ?? "";
  if (input) Object.assign(field, INPUTS[input.key], { value: input.value, required: input.required });
  dialog.showModal();
  if (input) field.select();
  else part("#cancel").focus();
}

function announce(text) {
  const outcome = document.querySelector("#outcome");
  outcome.textContent = text;
  clearTimeout(outcomeTimer);
  outcomeTimer = setTimeout(() => outcome.textContent = "", OUTCOME_MS);
}
