// Starting Swagger UI. Its validator is a service on the internet, and stays off.

SwaggerUIBundle({
  url: "api/v1/openapi.json",
  dom_id: "#docs",
  validatorUrl: null,
  deepLinking: true,
  tryItOutEnabled: true,
  defaultModelsExpandDepth: 0,
});
