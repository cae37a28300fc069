// What differs between JupyterLab, Voilà and other hosts: files, the clipboard and the theme.

// Links to files fail under Voilà, so a download goes through a blob.
export function download(name, data) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([data]));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export function chooseFile(onChoice) {
  const input = document.createElement("input");
  input.type = "file";
  input.onchange = () => input.files.length && onChoice(input.files[0]);
  input.click();
}

// navigator.clipboard is missing on a hub that is served without HTTPS.
export async function copyText(field) {
  field.select();
  try {
    await navigator.clipboard.writeText(field.value);
    return true;
  } catch {
    return document.execCommand("copy");
  }
}

// Light text means a dark theme, whatever the host calls it.
export function watchTheme(element, onChange) {
  let dark;
  const look = () => {
    const [red, green, blue] = getComputedStyle(element).color.match(/[\d.]+/g) ?? [];
    if (red === undefined) return; // not on the page yet
    const now = Number(red) + Number(green) + Number(blue) > 384;
    if (now !== dark) onChange((dark = now));
  };
  const timer = setInterval(look, 400);
  requestAnimationFrame(look);
  return () => clearInterval(timer);
}

// Tells one visitor of a served page from another, and is the same after a reload.
export function visitorId() {
  const fresh = crypto.getRandomValues(new Uint32Array(4)).join("-");
  try {
    return (localStorage.mensWidgetsVisitor ??= fresh);
  } catch {
    return fresh;
  }
}
