"""Tell the claims that we wrote from a reviewer's, whose text must be shown as it was typed."""


class OurPaper(str):
    """The name of a paper whose claims are in data/README.md's notation, where t_s has a subscript.

    The mark is on the name, so that it survives `dataclasses.replace` and adds no field to a claim.
    """
