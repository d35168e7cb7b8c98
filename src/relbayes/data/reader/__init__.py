"""The one reader of users' tables. Its public names are exported by ``relbayes.data``.

Bytes become rows of cells (`source`, `text`, `workbook`), rows become named columns
(`header`, `table`), and columns take roles (`picker`, `status`, `lives`, `sn`, `responses`).
"""
