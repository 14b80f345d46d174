// What build.js turns into strings.
declare module "text:*" {
  const text: string;
  export default text;
}

declare module "script:*" {
  const text: string;
  export default text;
}
