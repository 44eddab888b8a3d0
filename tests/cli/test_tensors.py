"""Tensors, labels and weights from every kind of file, and the files that are refused."""

import gzip
import math
import struct

from support import DlpTest
from tensor_files import flat_jpeg, idx, npy, png, safetensors

NET = "network net = [input(2), linear(2)]. neural p/2 = net over {a, b}."


class Tensors(DlpTest):
    def seen(self, load, shape):
        """The numbers of each tensor, channel by channel, as a linear layer that copies them shows."""
        size = math.prod(shape)
        copying = [float(row == column) for row in range(size + 1) for column in range(size)]
        self.write("copy.safetensors", safetensors({"weight": ([size + 1, size], copying)}))
        answers = self.rows(f"""load tensors from {load}.
            network net = [input({", ".join(map(str, shape))}), linear({size + 1})].
            load weights from "copy.safetensors" with network = net.
            neural p/2 = net over 0..{size}.
            ?- p(I, K).""")
        scores = {(name, place): score for name, place, score in answers}
        return {name: [round(math.log(scores[name, place] / scores[name, size]), 3) for place in range(size)]
                for name, _ in scores}

    def test_idx_bytes_are_read_as_0_to_1(self):
        self.write("x.gz", gzip.compress(idx([2, 2, 2], [0, 51, 102, 255, 255, 0, 0, 204])))
        self.assertEqual(self.seen('"x.gz" with prefix = t', [2, 2]), {"t0": [0, .2, .4, 1], "t1": [1, 0, 0, .8]})

    def test_every_type_of_array_gives_the_same_numbers(self):
        numbers = [1, -2, 3, 0, 2, -1]
        files = [idx([2, 3], numbers, code, letter) for code, letter in zip([9, 11, 12, 13, 14], "bhifd")]
        files += [npy([2, 3], numbers, descr, letter) for descr, letter in
                  zip(["|i1", "<i2", ">i4", "<i8", "<f2", ">f4", "<f8"], "bhiqefd")]
        files += [npy([2, 3], numbers, version=2), npy([2, 3], [1, 0, -2, 2, 3, -1], fortran=True)]
        for content in files:
            self.write("x", content)
            self.assertEqual(self.seen('"x"', [3]), {0: [1, -2, 3], 1: [0, 2, -1]}, content)

    def test_channels_may_come_first_or_last(self):
        planes = [0, 1, 2, 3, 4, -1, -2, -3, -4, -5]
        self.write("first.npy", npy([1, 2, 5, 1], planes))
        self.write("last.npy", npy([1, 5, 1, 2], [planes[k * 5 + y] for y in range(5) for k in range(2)]))
        self.assertEqual(self.seen('"first.npy"', [2, 5, 1]), {0: planes})
        self.assertEqual(self.seen('"last.npy"', [2, 5, 1]), {0: planes})
        self.assertEqual(len(self.seen('"last.npy" with channels = first', [5, 1, 2])), 1)

    def test_a_table_names_its_rows(self):
        self.write("f.csv", "\ufeffid;x;note;y\r\nann;0,5;hi;2\r\n7;-1;;0\r\n007;1;;1")
        self.assertEqual(self.seen('"f.csv" with columns = [id, x, y]', [2]),
                         {"ann": [.5, 2], 7: [-1, 0], "007": [1, 1]})

    def test_a_folder_names_its_images_by_their_paths(self):
        self.write("pics/zoe\u0308.PNG", png([[0, 255], [51, 102]]))
        self.write("pics/cats/12.jpeg", flat_jpeg(2, 2))
        self.write("pics/12.png", png([[51, 51, 255, 255], [0, 0, 0, 0]], depth=16))
        self.write("pics/clear.png", png([[255, 0, 255, 255], [51, 255, 0, 0]], channels=2))
        self.write("pics/notes.txt", "not an image")
        self.write("pics/._zoe.png", "hidden")
        self.assertEqual(self.seen('"pics"', [2, 2]), {"zo\xeb": [0, 1, .2, .4], "cats/12": [.502] * 4,
                                                       12: [.2, 1, 0, 0], "clear": [0, 1, .2, 0]})

    def test_images_are_brought_to_one_form(self):
        self.write("pics/a.png", png([[255, 0, 51, 0, 255, 102]], channels=3))
        self.write("pics/b.png", png([[255, 255, 0, 102], [255, 255, 0, 102]]))
        self.assertEqual(self.seen('"pics" with size = [1, 2], extension = true', [3, 1, 2]),
                         {"a.png": [1, 0, 0, 1, .2, .4], "b.png": [1, .2] * 3})
        self.assertIn("differ in size", self.script('load tensors from "pics".').stderr)

    def test_bad_arrays_are_refused(self):
        whole = idx([2, 3], range(6))
        for content, message in [
                (whole[:-1], "cut short"), (whole[:9], "cut short"), (whole + b"\0", "too long"),
                (gzip.compress(whole)[:-9], "x"), (idx([0, 3], []), "no tensors"), (idx([3, 0], []), "from 1 to"),
                (idx([2**32 - 1] * 4, []), "more data than"), (idx([0, 5000, 5000], []), "from 1 to 16777216"),
                (idx([1] * 5, [0]), "at most three"), (npy([2], [1, 2])[:-1], "cut short"),
                (npy([2], [1, 2])[:30], "cut short"), (npy([2], [1, math.nan]), "row 1"),
                (npy([1], [1e300], "<f8", "d"), "not finite"), (npy([1], [0], "<U1", "i"), "other than"),
                (npy([1], [0], version=9), "unknown version")]:
            self.write("x", content)
            self.assertIn("script.dlp:1:19: error", self.refused('load tensors from "x".', message))

    def test_bad_tables_are_refused_at_their_line(self):
        for row, message in [("b,1,", "missing"), ("b,1,x", "must be a number"), ("a,1,2", "same name"),
                             ("b,1,1e99", "too large"), ("b,1", "error")]:
            self.write("f.csv", f"a,1,2\n{row}\n")
            self.assertIn("f.csv:2:", self.refused('load tensors from "f.csv".', message))

    def test_bad_images_are_refused_by_name(self):
        whole = png([[1, 2], [3, 4]])
        for content in [whole[:-20], flat_jpeg(8, 8)[:-3], b"GIF89a", b"", png([[0]] * 99, width=999999)]:
            self.write("pics/bad.png", content)
            self.refused('load tensors from "pics".', "cannot read pics/bad.png")
        self.write("pics/bad.png", whole)
        self.write("pics/bad.jpg", whole)
        self.refused('load tensors from "pics".', "same name")
        self.refused('load tensors from "pics/bad.png".', "name the folder")

    def test_loading_a_name_again_warns_and_replaces(self):
        self.write("a", idx([2, 1], [1, 2]))
        self.write("b", idx([1, 1], [255]))
        self.assertIn("1 of these tensors replace", self.script('load tensors from "a". load tensors from "b".').stderr)
        self.assertEqual(self.seen('"a". load tensors from "b"', [1]), {0: [1], 1: [.008]})

    def test_labels(self):
        self.write("y", idx([2], [1, 0]))
        self.assertEqual(self.rows('load y/2 from "y" with prefix = t. ?- y(I, K).'), [("t0", 1), ("t1", 0)])
        self.refused('load y/3 from "y".', "arity 2")
        self.write("f.csv", "0,0,1\n1,1,0\n")
        self.write("w", safetensors({"weight": ([2, 2], [1, 0, 0, 1])}))
        result = self.results(f"""{NET} load tensors from "f.csv". load weights from "w" with network = net.
            load p/2 from "y" as test. evaluate p/2.""")
        self.assertEqual(result[0]["accuracy"], 1)
        self.write("y", idx([1], [2]))
        self.refused(f'{NET} load p/2 from "y" as test.', "not the place of a class")
        self.refused(f'{NET} load p/2 from "y".', "as train")

    def test_bad_weights_are_refused(self):
        weight = ([2, 2], [1, 2, 3, 4])
        whole = safetensors({"weight": weight})
        for content, message in [
                (whole[:-1], "cut short"), (whole[:20], "cut short"), (whole + b"\0", "too long"),
                (b"PK\3\4 and so on", "not a safetensors"), (struct.pack("<Q", 2**62) + b"{}", "over 100 MB"),
                (whole.replace(b"[2, 2]", b"[2, 3]"), "does not match"), (whole.replace(b"F32", b"C64"), "unknown"),
                (safetensors({"weight": ([1, 4], weight[1])}), "no weights of 2x2"),
                (safetensors({"weight": weight, "more": ([1], [0])}), "more in w"),
                (safetensors({"weight": ([2, 2], [math.inf] * 4)}), "not finite"),
                (safetensors({"weight": weight}, {"dlp": "2"}), "format version 2")]:
            self.write("w", content)
            self.refused(f'{NET} load weights from "w" with network = net.', message)

    def test_bad_declarations_are_located(self):
        self.write("a", idx([1, 2], [1, 2]))
        self.write("b", idx([1, 3], [1, 2, 3]))
        for before, rest, message in [
                ("network n = [input(8, 8), conv(2, 5), maxpool(2), ", "conv(2, 3)].", "only 2 by 2"),
                ("network n = [input(8, 8), linear(9), ", "maxpool(2)].", "a vector of 9"),
                ("network n = [", 'conv(2, 3)]. load tensors from "a".', "a vector of 2"),
                ("network n = [linear(2), ", "softmax].", "softmax of its own"),
                ("network n = [", "conv(3)].", "conv(channels, size)"),
                ("network n = [linear(", "0)].", "whole number"),
                ("network n = [dropout(", "1)].", "below 1"),
                ("network n = [relu, ", "input(3)].", "first layer"),
                ("network n = [input(4000, 4000), ", "conv(2, 1)].", "16777216"),
                ("network n = [input(100000), ", "linear(100000)].", "weights"),
                ('load tensors from "a". load tensors from "b" with prefix = b. network ', "n = [relu].", "input(2)"),
                (f"{NET} ", "p(a, b).", "takes no facts"),
                ("neural p/2 = ", "n over 0..1.", "no network n"),
                ("network n = [input(3), relu]. neural p/2 = n over ", "0..9.", "10 classes, but n has 3"),
                ("network n = [relu]. neural p/2 = n over {a, ", "a}.", "twice"),
                ("network n = [relu]. p(a, b). neural ", "p/2 = n over {a, b}.", "facts or rules")]:
            self.assertIn(f"script.dlp:1:{len(before) + 1}: error", self.refused(before + rest, message))
