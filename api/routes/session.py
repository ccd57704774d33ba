"""Who is asking, and a browser's sign-in and sign-out."""

from fastapi import APIRouter, HTTPException, Request, Response
from pydantic import BaseModel, Field

from graphlode.api.access.guard import BEARER_CHALLENGE, is_local
from graphlode.api.access.policy import Access
from graphlode.api.access.roles import Role, current_caller, needs
from graphlode.api.access.sessions import SESSION_LIFE
from graphlode.api.access.tokens import hashed
from graphlode.api.models import Body

router = APIRouter(tags=["access"])


class SignIn(Body):
    token: str = Field(max_length=10_000)


class Identity(BaseModel):
    name: str | None = Field(description="The token's name. GRAPHLODE_TOKEN has none.")
    role: Role


@router.get("/me", response_model=Identity)
def me() -> object:
    """The name and role of the token that this request carries."""
    return current_caller()


@router.post("/session", response_model=Identity)
@needs("anyone")
def sign_in(given: SignIn, request: Request, response: Response) -> object:
    """Exchange a token for a cookie, as the web pages do."""
    access: Access = request.app.state.access
    token = given.token.strip()
    if not (caller := access.identify(token, local=is_local(request.scope))).may("reader"):
        raise HTTPException(401, "This token is unknown, or was revoked.", BEARER_CHALLENGE)
    if access.asks_for_token:
        response.set_cookie(
            access.sessions.cookie,
            access.sessions.begin(hashed(token)),
            max_age=int(SESSION_LIFE.total_seconds()),
            httponly=True,
            secure=request.headers.get("origin", str(request.url)).startswith("https:"),
            samesite="lax",
        )
    return caller


@router.delete("/session", status_code=204)
@needs("anyone")
def sign_out(request: Request, response: Response) -> None:
    access: Access = request.app.state.access
    access.sessions.end(request.cookies.get(access.sessions.cookie, ""))
    response.delete_cookie(access.sessions.cookie)
