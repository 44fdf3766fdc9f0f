"""A client in another language gets the answers that the program gives."""

import os
import tempfile
import time
import unittest
from pathlib import Path

from tests.bench.harness.mopsus import Mopsus
from tests.cluster.client.client import CallError, Client

LINES = {
    "anna": ["love and death", "love, love, love", "naïve café love"],
    "ben": ["death comes for love at last", "love and death", "no such thing"],
}


class ClientTest(unittest.TestCase):
    def start_cluster(self) -> list[Mopsus]:
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        members = []
        for name, lines in LINES.items():
            play = folder / f"{name}.xml"
            play.write_text(f"<play>{''.join(f'<line>{line}</line>' for line in lines)}</play>", encoding="utf-8")
            member = Mopsus(Path(os.environ["MOPSUS_PROGRAM"]), folder / name)
            member.run("index", play, "--share")
            self.enterContext(member.serving("node", "--name", name, "--listen", "127.0.0.1:0", "--http", "off"))
            members.append(member)
        members[1].run("join", members[0].run("invite").stdout.strip())
        return members

    def test_same_answers(self) -> None:
        anna, ben = self.start_cluster()
        client = Client(anna.run("invite").stdout.strip(), "python")
        self.addCleanup(client.close)
        deadline = time.monotonic() + 60
        while len(ben.json("peers")["peers"]) < 3 or anna.json("search", "love")["partial"]:
            self.assertLess(time.monotonic(), deadline, "the members never came to know each other")
            time.sleep(0.05)
        client.connect()

        for text, mode, offset in (("love", "slca", 1), ("cafe OR death", "elca", 0), ("lov* death", "file", 0)):
            expected = anna.json("search", text, "--mode", mode, "--offset", offset, "--count")
            self.assertGreater(len(expected["hits"]), 1)
            self.assertEqual(client.search(text, mode, offset), {key: expected[key] for key in ("total", "hits")})

        hit = anna.json("search", "comes")["hits"][0]
        self.assertEqual(client.show("ben", hit["uri"], hit["dewey"]), "<line>death comes for love at last</line>")
        with self.assertRaisesRegex(CallError, "syntax"):
            client.search("(love")
        with self.assertRaisesRegex(CallError, "protocol version"):
            client.nodes["ben"].call("show", {}, version=2)
