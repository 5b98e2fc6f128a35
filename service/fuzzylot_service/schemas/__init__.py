"""The OpenAPI description. The core checks requests and the store holds replies, so these types only describe."""
