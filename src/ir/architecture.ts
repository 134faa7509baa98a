export interface Architecture {
  /** As llc and ptxas spell it, such as `sm_90a`. */
  readonly name: string;
  /** 90 for `sm_90a`. */
  readonly number: number;
}

export function parseArchitecture(text: string): Architecture | undefined {
  const match = /^(?:sm|compute)_([1-9]\d{1,3})([af]?)$/.exec(text);
  return match === null ? undefined : { name: `sm_${match[1]}${match[2]}`, number: Number(match[1]) };
}
