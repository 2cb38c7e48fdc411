"""Synthetic files in the layouts of the strong-motion agencies. Every name and number in their headers is invented."""

import numpy as np
from synthetic_accelerograms import DT_S, G_CM_S2, block, numbered, smc

HEADER_NUMBERS = block([0] * 100, "5d", 16) + block(numbered(50, 0, {12: 6.1, 14: 9.5}), "10.3f", 8)
TENTH_G = G_CM_S2 / 10


def lines(count, known):
    return "\n".join(numbered(count, "", known)) + "\n"


def pairs(samples, times_s=None):
    times_s = DT_S * np.arange(len(samples)) if times_s is None else times_s
    return np.column_stack([times_s, samples]).ravel()


def volume_1(samples, more, body):
    text = {
        1: "UNCORRECTED ACCELEROGRAM DATA",
        5: "STATION NO. 12345   34.100N, 117.200W",
        7: "CHAN  1:  90 DEG",
        11: f"NO. OF POINTS = {len(samples):6d}  DURATION = {len(samples) * DT_S:.3f} SEC",
        12: "UNITS OF UNCOR ACCEL ARE SEC AND G/10.",
    }
    return lines(13, text | more) + HEADER_NUMBERS + body


def csmip_volume_1(samples):
    announced = f"{len(samples):6d} Accelerogram points at 100 pts/sec in units of g .      Format: (8f11.8)\n"
    return volume_1(samples, {12: "Units are sec and g ."}, announced + block(samples / G_CM_S2, "11.8f", 8) + "/&\n")


def csmip_pairs(samples, times_s=None, more=(), style="11.6f"):
    return volume_1(samples, dict(more), block(pairs(samples / TENTH_G, times_s), style, 10) + "/&\n")


def renadic(samples, more=()):
    return csmip_pairs(samples, more={7: "CHAN  1: EW       (STA CHN:  1)", 8: "UNIVERSIDAD - RENADIC"} | dict(more))


def usc(samples, station="STATION USC# 0099   34 30 00N, 118 15 00W"):
    text = {
        1: "FILE     0 OF UNCORRECTED ACCELEROGRAM DATA OF VOLUME I:",
        3: "MAR  1, 2020 -1200 GMT",
        5: f"{station:72}39",
        7: f"{'COMP N10E':72}9",
        9: "EPICENTER -   34 00 00N, 118 00 00W",
    }
    body = block(pairs(samples / TENTH_G), "11.6f", 10)
    return volume_1(samples, text, "".join(f" {line}" for line in body.splitlines(keepends=True)))


def bhrc(samples):
    text = {1: "* VOL1DS FILE:  9999/01", 5: "L", 7: "COMP L1", 8: "Synthetic  Station   35.000 N 50.000 E"}
    return volume_1(samples, text, block(samples / TENTH_G, "14.6E", 10) + "/&\n")


def geonet(samples):
    text = {
        1: "Corrected accelerogram 20200301 GNS Science",
        2: "Site SYN       41 30 00S  174 45 00E",
        11: "Instrument corrected data at 0.010 sec intervals",
        13: "Component N10E",
    }
    integers = numbered(40, 0, dict.fromkeys((31, 34, 35, 36), len(samples)))
    header = lines(16, text) + block(integers, "8d", 10) + block(numbered(60, 0, {26: DT_S}), "8.4f", 10)
    return header + "".join(block(samples * size, "8.2f", 10) for size in (10, 1, 0.1))


def cwb(samples, zone="(GMT+08)"):
    return (
        f"#Earthquake Information\n\n#StationCode: SYN\n#StartTime{zone}: 2020/03/01-20:00:00.000\n"
        f"#RecordLength(sec): {len(samples) * DT_S:g}\n#SampleRate(Hz): 100\n#AmplitudeUnit:  gal. DCoffset(corr)\n"
        "#DataSequence: Time U(+); N(+); E(+)\n#Data: 4F10.3\n"
    ) + block(np.column_stack([DT_S * np.arange(len(samples)), *[samples] * 3]).ravel(), "10.3f", 4)


def afad(samples, magnitude="5.1 ML"):
    return (
        f"STRONG GROUND MOTION RECORDS OF TURKIYE\nEARTHQUAKE MAGNITUDE    : {magnitude}\nSTATION ID   : 9999\n"
        f"RECORD TIME : 01/03/2020 12:00:00.000000 (GMT)\nNUMBER OF DATA          : {len(samples)}\n"
        "SAMPLING INTERVAL (sec) : 0.01\n       N-S          E-W          U-D\n"
    ) + block(np.repeat(samples, 3), "13.6f", 3)


def unam(samples, name="SINTETICA", origin="12:00:20", channels=3):
    def each(key, value):
        return f"{key}, C1-C6 : {f'/{value}' * min(channels, 6)}\n{key}, C7-C12 : {f'/{value}' * (channels - 6)}\n"

    return (
        f"*****\nARCHIVO ESTANDAR DE ACELERACION:\nNOMBRE DE LA ESTACION : {name}\nCLAVE DE LA ESTACION : SYN\n"
        + each("ORIENTACION", "N90E")
        + each("INTERVALO DE MUESTREO", DT_S)
        + each("NUM. TOTAL DE MUESTRAS", len(samples))
        + f"FECHA DEL SISMO [GMT] : 2020/03/01\nHORA EPICENTRO (GMT) : {origin}\n"
        "HORA DE LA PRIMERA MUESTRA (GMT) : 12:00:00\nUNIDADES DE LOS DATOS : Gal (cm/s/s)\n"
        "DATOS DE ACELERACION:\n---------+\n   CANAL-1\n      N90E\n---------+\n"
    ) + block(np.repeat(samples, channels), "10.4f", channels)


def usgs(samples):
    return "".join(
        " SYNTHETIC, FREE FIELD\n 090 DEGREES\n EARTHQUAKE OF MARCH 1, 2020 1200 GMT\n BUTTERWORTH\n YEAR=2020\n"
        f" SAMPLES/SEC=100 FILTER TYPE=BUTTERWORTH  CORNER= 0.25 ORDER=4 DATA TYPE={kind}\n"
        f" NO OF POINTS={len(samples):6d}, UNITS=CM/SEC**2, CM/SEC, AND CM\n" + block(samples * size, "9.3f", 10)
        for kind, size in (("AC", 1), ("VL", 0.1), ("DP", 0.01))
    )


def smc_pairs(samples):
    return smc(pairs(samples), "1 UNCORRECTED ACCELEROGRAM", rate_hz=1.7e38)


AGENCY_WRITERS = {
    "CSMIP volume 1": csmip_volume_1,
    "CSMIP pairs": csmip_pairs,
    "RENADIC": renadic,
    "USC": usc,
    "BHRC": bhrc,
    "GeoNet": geonet,
    "CWB": cwb,
    "AFAD": afad,
    "UNAM": unam,
    "USGS": usgs,
    "SMC pairs": smc_pairs,
}
