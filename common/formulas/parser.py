"""Recursive descent from tokens to a tree. What could be read in two ways is refused."""

from decimal import Decimal

from common.errors import Invalid
from common.formulas.tokens import Token, lowered, tokenize
from common.formulas.tree import FUNCTIONS, Call, Link, Name, Negation, Node, Number, Pi, Power, Product, Sum
from common.messages import Message
from common.numbers import parse_number

MAX_NESTING = 50

_CLOSERS = {"(": ")", "[": "]", "|": "|"}
_PI = ("pi", "π")


def parse_tree(text: str) -> Node:
    tokens = tokenize(text)
    if [token.kind for token in tokens] == ["number", "%", "end"]:
        sign, digits, exponent = _number(tokens[0].text, tokens[0]).value.as_tuple()
        share = Decimal((sign, digits, int(exponent) - 2))
        return Product(Number(share), (Link("*", Call("abs", Name("x"), 1), tokens[1].position),))
    parser = _Parser(tokens)
    tree = parser.sum()
    if parser.next.kind != "end":
        raise _unexpected(parser.next)
    return tree


class _Parser:
    def __init__(self, tokens: list[Token]) -> None:
        self.waiting = tokens[::-1]
        self.last = self.next = self.waiting.pop()
        self.opened: list[str] = []

    def take(self) -> Token:
        self.last = self.next
        if self.waiting:
            self.next = self.waiting.pop()
        return self.last

    def enter(self, token: Token) -> None:
        self.opened.append(token.kind)
        if len(self.opened) > MAX_NESTING:
            raise Invalid(
                Message(
                    "At position %(position)s the formula is nested more than %(most)s levels deep. Simplify it.",
                    position=token.position,
                    most=MAX_NESTING,
                )
            )

    def sum(self) -> Node:
        first, rest = self.product(), []
        while self.next.kind in ("+", "-"):
            sign = self.take()
            rest.append(Link(sign.kind, self.product(), sign.position))
        return Sum(first, tuple(rest)) if rest else first

    def product(self) -> Node:
        first = self.signed()
        rest: list[Link] = []
        while True:
            position = self.next.position
            if self.next.kind in ("*", "/"):
                operator = self.take().kind
            elif not self.implies_product():
                return Product(first, tuple(rest)) if rest else first
            elif rest and rest[-1].operator == "/":
                raise Invalid(
                    Message(
                        "At position %(position)s it is unclear what is divided by. Add brackets: 1/(2x) or (1/2)x.",
                        position=position,
                    )
                )
            else:
                operator = "*"
            rest.append(Link(operator, self.signed(), position))

    def implies_product(self) -> bool:
        if self.next.kind not in ("name", "(", "[", "√", "|") or (self.next.kind == "|" and "|" in self.opened):
            return False
        if self.last.kind == "name":  # two names in a row are more likely a unit or a slip
            return self.next.kind != "name" and self.last.text in ("x", "X", *_PI)
        return True

    def signed(self) -> Node:
        negative = False
        if self.next.kind in ("+", "-"):
            negative = self.take().kind == "-"
        node = self.power()
        return Negation(node) if negative else node

    def power(self) -> Node:
        base = self.atom()
        if self.next.kind == "raised":
            token = self.take()
            exponent: Node = _number(lowered(token.text).lstrip("+-"), token)
            if self.next.kind == "^":
                raise _unexpected(self.next)
            return Power(base, Negation(exponent) if token.text[0] == "⁻" else exponent, token.position)
        if self.next.kind != "^":
            return base
        token = self.take()
        self.enter(token)
        exponent = self.signed()
        self.opened.pop()
        return Power(base, exponent, token.position)

    def atom(self) -> Node:
        token = self.take()
        if token.kind == "number":
            return _number(token.text, token)
        if token.kind == "|":
            return Call("abs", self.enclosed(token), token.position)
        if token.kind in _CLOSERS:
            return self.enclosed(token)
        if token.kind == "√":
            return self.root(token)
        if token.kind != "name":
            raise _no_operand(token)
        bracket = self.next.kind in ("(", "[")
        function = _function(token, bracket)
        if function:
            return Call(function, self.enclosed(self.take()), token.position)
        return Pi() if token.text in _PI else Name(token.text)

    def enclosed(self, opener: Token) -> Node:
        self.enter(opener)
        node = self.sum()
        if self.next.kind == "end":
            raise Invalid(Message("The bracket at position %(position)s is never closed.", position=opener.position))
        if self.take().kind != _CLOSERS[opener.kind]:
            raise _unexpected(self.last)
        self.opened.pop()
        return node

    def root(self, sign: Token) -> Node:
        if self.next.kind in ("(", "["):
            return Call("sqrt", self.enclosed(self.take()), sign.position)
        self.enter(sign)
        argument = self.atom()
        self.opened.pop()
        if self.implies_product() or self.next.kind in ("^", "raised"):
            raise Invalid(
                Message(
                    "It is unclear how far the root at position %(position)s reaches. Add brackets: √(2x) or √(2)x.",
                    position=sign.position,
                )
            )
        return Call("sqrt", argument, sign.position)


def _function(token: Token, bracket: bool) -> str | None:
    """The function that a name stands for, or None for a variable."""
    name = token.text.lower()
    if name == "log":
        raise Invalid(
            Message("“log” at position %(position)s is ambiguous. Write lg (base 10) or ln.", position=token.position)
        )
    if bracket and name in (*FUNCTIONS, "log10"):
        return "lg" if name == "log10" else name
    if token.text in (*FUNCTIONS, "log10"):
        raise Invalid(
            Message(
                "The function at position %(position)s needs brackets: %(name)s(x).", name=name, position=token.position
            )
        )
    if bracket and token.text not in ("x", "X", *_PI):
        raise Invalid(
            Message(
                "“%(name)s” at position %(position)s is not a function. Use one of %(known)s, or put * before the "
                "bracket to multiply.",
                name=token.text,
                position=token.position,
                known=", ".join(FUNCTIONS),
            )
        )
    return None


def _number(text: str, token: Token) -> Number:
    try:
        return Number(parse_number(text))
    except Invalid as refusal:
        fault = refusal.faults[0].message
        raise Invalid(Message("At position %(position)s: %(fault)s", position=token.position, fault=fault)) from None


def _no_operand(token: Token) -> Invalid:
    return Invalid(
        Message("A number, a name or a bracket is missing at position %(position)s.", position=token.position)
    )


def _unexpected(token: Token) -> Invalid:
    if token.kind == "%":
        return Invalid(
            Message(
                "The percent sign at position %(position)s is only clear when it stands alone, as in 27 %%. "
                "Write the share as a factor, such as %(example)s x.",
                position=token.position,
                example=Decimal("0.27"),
            )
        )
    if token.kind in (")", "]"):
        return Invalid(Message("The bracket at position %(position)s has no partner.", position=token.position))
    return Invalid(
        Message(
            "“%(text)s” is not expected at position %(position)s. Is a sign such as + or * missing before it?",
            text=token.text,
            position=token.position,
        )
    )
