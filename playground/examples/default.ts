/** @derive(Default) */
export interface Settings {
  theme: "light" | "dark";
  recent: string[];
  /** @defaults({ value: 60 }) */
  frameRate: number;
}
