"""Request bodies.

FastAPI's own parsing comes before the key is checked, blocks the event loop on a large body, and
lets a repeated field overwrite the first. So bodies are read here, by the command line's readers.
"""

import re
from collections.abc import AsyncGenerator
from typing import Annotated, Any

from fastapi import Depends, HTTPException, Request
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel
from starlette.datastructures import UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser

from debtsim.api.access import TheService
from debtsim.api.routing import methods_at
from debtsim.readers.documents import read_document
from debtsim.readers.source import Source
from debtsim.runs.saved import Document
from debtsim.simulator.errors import InputError

_DOCUMENT_TYPE = re.compile(r"(application|text)/(.+\+|x-)?(json|yaml)")
_CURL_DEFAULT = "application/x-www-form-urlencoded"
_ONE_LINE = "it has no line breaks; curl's -d drops them, so use --data-binary"


def _media_type(request: Request) -> str:
    return request.headers.get("content-type", "").partition(";")[0].strip().lower()


async def _chunks(request: Request, limit: int) -> AsyncGenerator[bytes]:
    too_large = HTTPException(413, f"the body is too large; the limit is {limit:,} bytes")
    if int(request.headers.get("content-length", 0)) > limit:
        raise too_large
    size = 0
    async for chunk in request.stream():
        if (size := size + len(chunk)) > limit:
            raise too_large
        yield chunk


async def _whole(request: Request, limit: int) -> bytes:
    if data := b"".join([chunk async for chunk in _chunks(request, limit)]):
        return data
    raise InputError("body", "required")


async def _document(request: Request, service: TheService) -> Document:
    if not _DOCUMENT_TYPE.fullmatch(_media_type(request)):
        expected = "expected Content-Type: application/json, or application/yaml"
        if methods_at(request, "/file"):
            expected += f"; a file goes to {request.url.path}/file"
        raise HTTPException(415, expected)
    data = await _whole(request, service.settings.max_body_bytes)
    try:
        return await run_in_threadpool(read_document, Source("body", data))
    except InputError as error:
        if b"\n" in data or not _media_type(request).endswith("yaml"):
            raise
        raise InputError("body", _ONE_LINE, error.problems) from None


async def _files(request: Request, limit: int, *optional: str) -> dict[str, Source]:
    """The body as `file`, or a form's `file` and any of its `optional` ones."""
    if _media_type(request) != "multipart/form-data":
        data = await _whole(request, limit)
        if _media_type(request) == _CURL_DEFAULT and not re.search(rb"[\r\n<]|^PK", data):
            raise InputError("body", _ONE_LINE)  # and it is neither XML nor a workbook
        return {"file": Source("file", data)}
    parser = MultiPartParser(request.headers, _chunks(request, limit), max_files=1 + len(optional))
    others = "".join(f", and optionally `{field}`" for field in optional)
    try:
        form = await parser.parse()
    except (MultiPartException, ValueError) as failure:
        raise InputError("body", f"expected a form with one file{others}: {failure}") from None
    try:
        files = {}
        for field, upload in form.multi_items():
            if field in ("file", *optional) and isinstance(upload, UploadFile):
                name = "".join(filter(str.isprintable, upload.filename or ""))[:200]
                files[field] = Source(name or field, await upload.read())
        if "file" not in files or len(files) < len(form.multi_items()):
            raise InputError(
                "file",
                f"expected a form with a file named `file`{others}, as from curl -F file=@PATH; "
                "options go in the query",
            )
        return files
    finally:
        await form.close()


async def _file(request: Request, service: TheService) -> Source:
    return (await _files(request, service.settings.max_body_bytes))["file"]


async def _futures_files(request: Request, service: TheService) -> dict[str, Source]:
    return await _files(request, service.settings.max_body_bytes, "expiries")


TheDocument = Annotated[Document, Depends(_document)]
TheFile = Annotated[Source, Depends(_file)]
TheFuturesFiles = Annotated[dict[str, Source], Depends(_futures_files)]


def takes(model: type[BaseModel] | str, **examples: Document) -> dict[str, Any]:
    """A route's `openapi_extra`, for `TheDocument`. The model must be one of `api.schema`'s."""
    schema = {"$ref": f"#/components/schemas/{model if isinstance(model, str) else model.__name__}"}
    named = {name: {"summary": name.replace("_", " "), "value": v} for name, v in examples.items()}
    content = {"application/json": {"schema": schema, "examples": named}}
    return {"requestBody": {"required": True, "content": content}}


def takes_file(example: str, *optional: str) -> dict[str, Any]:
    """The same, for `TheFile`."""
    binary = {"type": "string", "format": "binary"}
    fields = dict.fromkeys(("file", *optional), binary)
    form = {"type": "object", "properties": fields, "required": ["file"]}
    content = {
        "text/plain": {"schema": {"type": "string"}, "example": example},
        "multipart/form-data": {"schema": form},
        "application/octet-stream": {"schema": binary},
    }
    return {"requestBody": {"required": True, "content": content}}
