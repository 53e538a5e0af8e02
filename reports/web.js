// Search and filters. Without scripts the page still shows every finding.
const filters = document.querySelector(".filters");
if (filters) {
  const plain = (text) => text.normalize("NFD").replace(/[\u0300-\u036f]/g, "").toLowerCase();
  const entries = [...document.querySelectorAll(".entry")].map((entry) => [
    entry,
    plain(entry.querySelector("summary").textContent + " " + entry.dataset.more),
  ]);
  const choices = [...filters.querySelectorAll("select")];
  const apply = () => {
    const words = plain(document.getElementById("search").value).split(/\s+/);
    let shown = 0;
    for (const [entry, text] of entries) {
      const chosen = choices.every((choice) => !choice.value || entry.dataset[choice.id] === choice.value);
      entry.hidden = !(chosen && words.every((word) => text.includes(word)));
      shown += !entry.hidden;
    }
    document.getElementById("shown").textContent = shown;
  };
  filters.hidden = false;
  filters.addEventListener("input", apply);
  apply();
}
