HEAD = """\
date 2026-12-21
member ALFA maker
member BETA maker
member GAMA taker  # a comment: zażółć
"""
DEAL = f"""{HEAD}\
09:00:01 ALFA quote DS1034 10m 93.10 / 93.30 10m
09:00:02 GAMA buy DS1034 5m @ 93.30
09:00:03 GAMA buy DS1034 7m @ 93.30
"""
