import { study } from "./study.js";

study()
  .catch((error) => ({ error: error.stack }))
  .then((result) => {
    document.querySelector("output").textContent = JSON.stringify(result);
  });
