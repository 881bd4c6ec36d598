// A draft is a form control that shows the daemon's value until the user edits it.

/** @template {HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement} Control */
export class Draft {
  isEdited = false;
  #told = "";

  /** @param {Control} control */
  constructor(control) {
    this.control = control;
    control.addEventListener("input", () => {
      this.isEdited = true;
    });
  }

  /** A control may not hold the daemon's value exactly: a one-line field drops line breaks. */
  get value() {
    return this.isEdited ? this.control.value : this.#told;
  }

  /**
   * Take the daemon's value. An edit is over once the daemon has the edited value.
   * @param {string} value
   */
  show(value) {
    this.#told = value;
    if (this.control.value === value) this.isEdited = false;
    else if (!this.isEdited) this.control.value = value;
  }

  /** Drop the edit, and show the daemon's value again. */
  discard() {
    this.isEdited = false;
    this.show(this.#told);
  }
}
