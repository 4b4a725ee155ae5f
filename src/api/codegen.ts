export { type CExportOptions, exportC } from "../codegen/export.js";
