"""Write both OpenAPI documents into a folder: python -m fuzzylot_service.schemas openapi"""

import json
import sys
from pathlib import Path

from fuzzylot_service.app import routes_only
from fuzzylot_service.schemas.document import as_openapi_3_0

if __name__ == "__main__":
    document = routes_only().openapi()
    for name, content in (("openapi.json", document), ("openapi-3.0.json", as_openapi_3_0(document))):
        Path(sys.argv[1], name).write_text(json.dumps(content, indent=1, ensure_ascii=False) + "\n", "utf-8")
