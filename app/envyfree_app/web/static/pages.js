// Small helps for every page. Each page works without them.

for (const button of document.querySelectorAll("[data-copy]")) {
  button.addEventListener("click", async () => {
    const box = button.previousElementSibling;
    box.select();
    // Browsers offer the clipboard only under TLS or on localhost.
    const copied = await navigator.clipboard?.writeText(box.value).then(() => true, () => false);
    button.textContent = copied || document.execCommand("copy") ? "Copied" : "Selected";
  });
}

for (const field of document.querySelectorAll("[data-zone]")) {
  field.value ||= Intl.DateTimeFormat().resolvedOptions().timeZone;
}

const progress = document.querySelector("[data-progress]");
while (progress) {
  await new Promise((resolve) => setTimeout(resolve, 500));
  const state = await fetch(progress.dataset.progress).then((reply) => reply.json()).catch(() => null);
  if (state && !state.dividing) {
    location.reload();
    break;
  }
  const text = state?.text ?? "The app cannot be reached. Still trying.";
  if (progress.textContent !== text) progress.textContent = text;
}
