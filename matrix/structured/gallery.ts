export { DENSE_PROBLEMS } from "../gallery/dense/problems.js";
