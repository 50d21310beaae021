// A text to read, with a button that copies it.
export default function ({ data, parentElement }) {
  const text = parentElement.querySelector("textarea");
  const button = parentElement.querySelector("button");
  text.value = data.text;
  button.textContent = data.label;
  button.onclick = async () => {
    let copied = true;
    try {
      await navigator.clipboard.writeText(data.text);
    } catch {
      text.select(); // a page served over plain HTTP has no navigator.clipboard
      copied = document.execCommand("copy");
    }
    button.textContent = copied ? "Copied" : "Copy the selected text by hand";
  };
}
