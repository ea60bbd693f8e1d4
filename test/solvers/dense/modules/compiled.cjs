// What tsc makes of `export default`, in CommonJS.
exports.__esModule = true;
exports.default = { size: 50, entry: (i, j) => (i === j ? 4 : 0) };
