"""Synthetic boring logs, all of one hole: sand over clay over gravel, with water at 2 m."""

import pandas as pd

BEDS = [
    (6, "細砂", "Loose grey fine SAND with some silt", 8),
    (14, "粘土", "Soft sandy CLAY", 8),
    (20, "砂礫", "Dense sandy GRAVEL", 150),
]
_VERSIONS = {
    "2.10": ("土質岩種区分", "土質岩種区分1", 1),
    "3.00": ("岩石土区分", "岩石土名", 1),
    "5.00": ("工学的地質区分名現場土質名", "工学的地質区分名現場土質名", 10),
    "4.00": ("工学的地質区分名現場土質名", "工学的地質区分名現場土質名", 10),
}


def table(beds=BEDS, name="B1", lon=139.75, lat=35.65, water_depth_m=2.0, **more):
    bottoms_m = [bed[0] for bed in beds]
    columns = {
        "top_m": [0, *bottoms_m[:-1]],
        "bottom_m": bottoms_m,
        "soil": [bed[1] for bed in beds],
        "n_value": [bed[-1] for bed in beds],
    }
    return pd.DataFrame(
        {"id": name, "lon": lon, "lat": lat, **columns, "water_depth_m": water_depth_m, **more}
    )


def element(tag, prefix=None, **parts):
    prefix = f"{tag}_" if prefix is None else prefix
    return (
        f"<{tag}>"
        + "".join(f"<{prefix}{name}>{value}</{prefix}{name}>" for name, value in parts.items())
        + f"</{tag}>"
    )


def japanese_xml(
    version, datum=1, water=((-99.99, ""), (0.5, "泥水位"), (2.0, "清水位")), extra="", encoding="cp932"
):
    tag, name, per_cm = _VERSIONS[version]
    body = element(
        "経度緯度情報",
        "",
        経度_度=139,
        経度_分=45,
        経度_秒=0,
        緯度_度=35,
        緯度_分=39,
        緯度_秒=0,
        測地系=datum,
    )
    body += "".join(element(tag, 下端深度=bed[0], **{name: bed[1]}) for bed in BEDS)
    for depth_m in range(1, 20):
        blows, cm = (8, 30) if depth_m < 14 else (50, 10)
        body += element("標準貫入試験", 開始深度=depth_m + 0.15, 合計打撃回数=blows, 合計貫入量=cm * per_cm)
    body += "".join(element("孔内水位", 孔内水位=depth_m, 水位種別備考=remark) for depth_m, remark in water)
    start = '<?xml version="1.0" encoding="Shift_JIS"?><!DOCTYPE ボーリング情報 SYSTEM "BED.DTD">'
    body = f"<ボーリング名>№①</ボーリング名>{body}{extra}"
    return f'{start}<ボーリング情報 DTD_version="{version}">{body}</ボーリング情報>'.encode(encoding)


def group(name, headings, rows):
    lines = [
        ["GROUP", name],
        ["HEADING", "LOCA_ID", *headings.split()],
        *(["DATA", "B1", *row] for row in rows),
    ]
    return "".join(",".join(f'"{cell}"' for cell in line) + "\r\n" for line in lines) + "\r\n"


AGS = (
    group("LOCA", "LOCA_NATE LOCA_NATN", [(540000, 180000)])
    + group(
        "GEOL",
        "GEOL_TOP GEOL_BASE GEOL_DESC",
        [(top, bed[0], bed[2]) for top, bed in zip((0, 6, 14), BEDS, strict=True)][::-1],
    )
    + group(
        "ISPT",
        "ISPT_TOP ISPT_MAIN ISPT_NPEN ISPT_NVAL ISPT_ERAT",
        [(depth, 8, 450, 8, 72) if depth < 14 else (depth, 50, 250, "", 72) for depth in range(1, 20)],
    )
    + group("WSTG", "WSTG_DPTH", [(3.5,)])
    + group("WSTD", "WSTG_DPTH WSTD_POST", [(3.5, 2.0)])
)


def values(row):
    """With -1 for none, so that rows can be compared."""
    return [-1 if row[name] is None else row[name] for name in ("vs30_mps", "t1_s", "water_depth_m", "pl")]
