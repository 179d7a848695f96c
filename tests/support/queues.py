"""Queue position, counted naively from the rows that `pegboard book` gives."""


def counted(rows):
    """By order id, all the shares ahead of its first row, and the displayed ones."""
    rows, places = [row for row in rows if row["price"] is not None], {}
    for place, row in enumerate(rows):
        level = row["symbol"], row["side"], row["price"]
        ahead = [one for one in rows[:place] if (one["symbol"], one["side"], one["price"]) == level]
        shares = sum(one["qty"] for one in ahead)
        displayed = sum(one["qty"] for one in ahead if one["displayed"])
        places.setdefault(row["order_id"], (shares, displayed))
    return places
