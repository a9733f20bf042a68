import type { Device } from "../device/device";
import type { Reply } from "../messages";
import { card, field, select } from "../ui/controls";
import { h, setChildren } from "../ui/dom";
import { announce, complain } from "../ui/notices";
import { sayKey } from "../ui/words";

/** The everyday ones. A device may have others, which go by their own names. */
const LABELS: Record<string, string> = {
  name: "Device name",
  subject: "Subject",
  mode: "Mode",
  duration_s: "Length, s (0: no end)",
  wrist: "Wrist",
  placement: "Electrode placement",
  ecg_rate_hz: "ECG rate, Hz",
  motion_rate_hz: "Motion rate, Hz",
  ecg_1: "ECG 1",
  ecg_2: "ECG 2",
  ecg_3: "ECG 3",
  respiration: "Respiration",
  acceleration: "Acceleration",
  rotation: "Rotation",
  optical: "Optical pulse",
  temperature: "Temperature",
};

function control(device: Device, { name = "", value = "", choices }: Reply): HTMLElement {
  const [min, max] = choices?.split("..") ?? [];
  const options = choices?.split("|").map((choice): [string, string] => [choice, choice]) ?? [];
  const input =
    choices && !max
      ? select(options, value, () => {})
      : h("input", max ? { type: "number", min, max, value } : { maxlength: 24, value });
  input.onchange = () =>
    device.set(name, input.value).then(
      () => announce("Saved on the device."),
      (error) => {
        input.value = device.settings.find((setting) => setting.name === name)?.value ?? value;
        complain(error);
      },
    );
  return field(LABELS[name] ?? sayKey(name), input);
}

export function settingsCard(device: Device) {
  const fields = h("fieldset", { class: "stack", "aria-label": "Settings" });
  const locked = h("p", "muted", "Settings can be changed between recordings.");
  const grid = (settings: Reply[]) => h("div", "grid", ...settings.map((setting) => control(device, setting)));
  function update(): void {
    const { settings, status, link } = device;
    const rare = settings.filter(({ name = "" }) => !LABELS[name]);
    if (!fields.hasChildNodes() && settings.length > 0)
      setChildren(
        fields,
        grid(settings.filter((setting) => !rare.includes(setting))),
        h("details", "", h("summary", "", "More settings"), grid(rare)),
      );
    fields.disabled = Boolean(status.active) || link !== "up";
    locked.hidden = !status.active;
  }
  return { element: card("Settings", locked, fields), update };
}
