"""A builder for each kind of result. `render.document_of` chooses among them."""
