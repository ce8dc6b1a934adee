package wire_test

import (
	"bytes"
	"encoding/hex"
	"errors"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/movercheck/movercheck/actions"
	"github.com/movercheck/movercheck/service/wire"
)

func encode[T any](v T, write func(*wire.Writer, T)) []byte {
	var w wire.Writer
	write(&w, v)
	return w.Bytes()
}

func decode[T any](data []byte, read func(*wire.Reader) T) (T, error) {
	r := wire.NewReader(data)
	v := read(r)
	return v, r.Close()
}

func unhex(t *testing.T, text string) []byte {
	t.Helper()
	data, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

type names = actions.Set[string]

func writeNames(w *wire.Writer, s names) { wire.WriteSet(w, s, wire.WriteString) }
func readNames(r *wire.Reader) names     { return wire.ReadSet(r, wire.ReadString[string]) }

func writeSeq(w *wire.Writer, s actions.Seq[uint8]) { wire.WriteSeq(w, s, wire.WriteUint) }
func readSeq(r *wire.Reader) actions.Seq[uint8]     { return wire.ReadSeq(r, wire.ReadUint[uint8]) }

func writeCounts(w *wire.Writer, m map[string]int) {
	wire.WriteMap(w, m, wire.WriteString, wire.WriteInt)
}

func readCounts(r *wire.Reader) map[string]int {
	return wire.ReadMap(r, wire.ReadString[string], wire.ReadInt[int])
}

func writeGroups(w *wire.Writer, m map[string]names) {
	wire.WriteMap(w, m, wire.WriteString, writeNames)
}

// record has a field of every kind.
type record struct {
	u      uint64
	i      int32
	b      bool
	s      string
	seq    actions.Seq[uint8]
	set    names
	groups map[string]names
}

func writeRecord(w *wire.Writer, v record) {
	wire.WriteUint(w, v.u)
	wire.WriteInt(w, v.i)
	wire.WriteBool(w, v.b)
	wire.WriteString(w, v.s)
	writeSeq(w, v.seq)
	writeNames(w, v.set)
	writeGroups(w, v.groups)
}

func readRecord(r *wire.Reader) record {
	return record{
		wire.ReadUint[uint64](r), wire.ReadInt[int32](r), wire.ReadBool[bool](r), wire.ReadString[string](r),
		readSeq(r), readNames(r), wire.ReadMap(r, wire.ReadString[string], readNames),
	}
}

// equal is a model's equality, in which a zero entry is the same as none.
func (a record) equal(b record) bool {
	for _, key := range slices.AppendSeq(slices.Collect(maps.Keys(a.groups)), maps.Keys(b.groups)) {
		if !a.groups[key].Equal(b.groups[key]) {
			return false
		}
	}
	return a.u == b.u && a.i == b.i && a.b == b.b && a.s == b.s && a.seq.Equal(b.seq) && a.set.Equal(b.set)
}

func randomRecord(random *rand.Rand) record {
	text := func() string { return strings.Repeat(string(rune(random.IntN(300))), random.IntN(1<<random.IntN(8))) }
	set := func() (s names) {
		for range random.IntN(4) {
			s.Add(text())
		}
		return s
	}
	v := record{
		u: random.Uint64() >> random.IntN(64), i: int32(random.Uint32()) >> random.IntN(32), b: random.IntN(2) == 0,
		s: text(), set: set(), groups: map[string]names{},
	}
	for range random.IntN(5) {
		v.seq.Append(uint8(random.Uint32()))
		v.groups[text()] = set()
	}
	return v
}

func checkRoundTrip(t *testing.T, v record) {
	t.Helper()
	data := encode(v, writeRecord)
	got, err := decode(data, readRecord)
	if err != nil || !got.equal(v) || got.groups == nil || !bytes.Equal(encode(got, writeRecord), data) {
		t.Fatalf("%+v came back as %+v, %v", v, got, err)
	}
}

func TestRoundTrip(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	checkRoundTrip(t, record{})
	for range 1000 {
		checkRoundTrip(t, randomRecord(random))
	}
}

func TestEqualValuesHaveEqualEncodings(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 500 {
		a := randomRecord(random)
		b, members := a, slices.Sorted(a.set.Members())
		random.Shuffle(len(members), func(i, j int) { members[i], members[j] = members[j], members[i] })
		b.set = actions.SetOf(append(members, "gone")...)
		b.set.Remove("gone")
		b.groups = maps.Clone(a.groups)
		b.groups["zero"] = b.set.Minus(b.set)
		if !bytes.Equal(encode(a, writeRecord), encode(b, writeRecord)) {
			t.Fatalf("%+v and %+v have different encodings", a, b)
		}
	}
}

func TestGoldenEncodings(t *testing.T) {
	encodings := map[string][]byte{
		"uint-0":       encode(uint(0), wire.WriteUint),
		"uint-300":     encode(uint16(300), wire.WriteUint),
		"uint-max":     encode(uint64(math.MaxUint64), wire.WriteUint),
		"int-1":        encode(1, wire.WriteInt),
		"int-minus-1":  encode(int8(-1), wire.WriteInt),
		"int-min":      encode(int64(math.MinInt64), wire.WriteInt),
		"false":        encode(false, wire.WriteBool),
		"true":         encode(true, wire.WriteBool),
		"string-empty": encode("", wire.WriteString),
		"string":       encode("hé", wire.WriteString),
		"bytes":        encode([]byte{0, 255}, wire.WriteString),
		"seq-empty":    encode(actions.Seq[uint8]{}, writeSeq),
		"seq":          encode(actions.SeqOf[uint8](2, 1, 2), writeSeq),
		"seq-of-nothing": encode(actions.SeqOf(struct{}{}, struct{}{}), func(w *wire.Writer, s actions.Seq[struct{}]) {
			wire.WriteSeq(w, s, func(*wire.Writer, struct{}) {})
		}),
		"set":         encode(actions.SetOf("aa", "b", ""), writeNames),
		"map":         encode(map[string]int{"b": -1, "a": 1, "zero": 0}, writeCounts),
		"map-of-sets": encode(map[string]names{"a": actions.SetOf("x"), "zero": {}}, writeGroups),
	}
	text, err := os.ReadFile("testdata/encodings.txt")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(text)) {
		name, want, _ := strings.Cut(strings.TrimSpace(line), " ")
		if name != "#" && !bytes.Equal(encodings[name], unhex(t, want)) {
			t.Errorf("%s is encoded as %x, want %s", name, encodings[name], want)
		}
		delete(encodings, name)
	}
	if len(encodings) > 0 {
		t.Errorf("the fixture lacks %x", encodings)
	}
}

func TestAppend(t *testing.T) {
	w := wire.Append([]byte{9})
	if wire.WriteBool(w, true); !bytes.Equal(w.Bytes(), []byte{9, 1}) {
		t.Errorf("got %x", w.Bytes())
	}
}

func rejects[T any](t *testing.T, read func(*wire.Reader) T, inputs ...string) {
	t.Helper()
	for _, input := range inputs {
		if v, err := decode(unhex(t, input), read); !errors.Is(err, wire.ErrMalformed) {
			t.Errorf("%q was read as %v, %v", input, v, err)
		}
	}
}

func TestMalformed(t *testing.T) {
	const huge = "ffffffffffffffffff01"
	rejects(t, wire.ReadUint[uint64], "", "80", "00 00", "ffffffffffffffffff02")
	rejects(t, wire.ReadUint[uint8], "8002")
	rejects(t, wire.ReadInt[int8], "", "8002", "8102")
	rejects(t, wire.ReadBool[bool], "", "02")
	rejects(t, wire.ReadString[string], "", "02 61", huge)
	rejects(t, readSeq, huge, "02 0101", "01 00", "01 020101", "01 028002")
	rejects(t, readNames, huge, "01 0105")
	rejects(t, readCounts, huge, "01 020161", "01 0401610202")
}

func TestEveryTruncationIsMalformed(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 30 {
		data := encode(randomRecord(random), writeRecord)
		for n := range data {
			rejects(t, readRecord, hex.EncodeToString(data[:n]))
		}
	}
}

func TestOnlyZeroesAfterAnError(t *testing.T) {
	r := wire.NewReader([]byte{2, 1, 1, 1, 'a'})
	wire.ReadBool[bool](r)
	if v := readRecord(r); !v.equal(record{}) || r.Close() == nil {
		t.Errorf("read %+v, %v", v, r.Close())
	}
}

func FuzzRead(f *testing.F) {
	random := rand.New(rand.NewPCG(7, 8))
	for range 8 {
		f.Add(encode(randomRecord(random), writeRecord))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if v, err := decode(data, readRecord); err == nil {
			checkRoundTrip(t, v)
		}
	})
}
