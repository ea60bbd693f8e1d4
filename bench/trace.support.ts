export { withFolder } from "./folder.support.js";
