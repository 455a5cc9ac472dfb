"""What the workbench's server and the listeners' have in common: files, refusals and the guard."""

import json
import mimetypes
from pathlib import Path

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError

from .guard import Access, Guard

STATIC = Path(__file__).with_name("static")


def guarded(app: FastAPI, access: Access) -> FastAPI:
    # Windows may have another type registered, and browsers refuse modules of that.
    mimetypes.add_type("text/javascript", ".js")

    @app.exception_handler(RequestValidationError)
    def refuse_fields(_: Request, error: RequestValidationError) -> Response:
        faults = error.errors()[:5]
        is_long = any(fault["type"].endswith("too_long") for fault in faults)
        reasons = (f"{'.'.join(map(str, f['loc'][1:] or f['loc']))}: {f['msg']}" for f in faults)
        return refusal(413 if is_long else 422, "; ".join(reasons))

    app.add_middleware(Guard, access=access)
    return app


def refusal(status: int, reason: str) -> Response:
    # As ASCII, because the reason may quote half a surrogate pair.
    return Response(json.dumps({"detail": reason}), status, media_type="application/json")
