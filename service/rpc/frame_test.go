package rpc

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/movercheck/movercheck/service"
)

func unhex(t testing.TB, text string) []byte {
	t.Helper()
	data, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func decodeAll(d *decoder, frames ...[]byte) (messages []message, err error) {
	for i := 0; i < len(frames) && err == nil; i++ {
		err = d.decode(frames[i], func(m message) error {
			messages = append(messages, m)
			return nil
		})
	}
	return messages, err
}

func checkRoundTrip(t *testing.T, messages []message) {
	t.Helper()
	var frames [][]byte
	var left load
	for _, m := range messages {
		left.add(1, len(m.data))
	}
	for queue := slices.Clone(messages); len(queue) > 0; {
		frame, taken := encodeFrame(queue)
		if len(frame) > maxFrame {
			t.Fatalf("a frame has %d bytes", len(frame))
		}
		left.add(-taken.count, -taken.bytes)
		frames, queue = append(frames, frame), queue[taken.count:]
	}
	got, err := decodeAll(new(decoder), frames...)
	same := func(a, b message) bool { return a.id == b.id && a.failed == b.failed && bytes.Equal(a.data, b.data) }
	if err != nil || left != (load{}) || !slices.EqualFunc(got, messages, same) {
		t.Fatalf("%d messages became %d, with %v unaccounted for: %v", len(messages), len(got), left, err)
	}
}

func TestFrameFixture(t *testing.T) {
	if method != "/movercheck.service.v1.Node/Exchange" || codecName != "movercheck-frame" {
		t.Error("a name on the wire has changed")
	}
	text, err := os.ReadFile("testdata/frames-v1.txt")
	if err != nil {
		t.Fatal(err)
	}
	var d decoder
	for line := range strings.Lines(string(text)) {
		digits, want, ok := strings.Cut(strings.TrimSpace(line), "=>")
		if !ok {
			continue
		}
		frame, wasSplit := unhex(t, digits), d.split
		messages, err := decodeAll(&d, frame)
		var got string
		for _, m := range messages {
			got += fmt.Sprintf(" %d:%s%q", m.id, map[bool]string{true: "failed:"}[m.failed], m.data)
		}
		if err != nil || got != want {
			t.Errorf("%s decodes to%s, %v; want%s", digits, got, err, want)
		}
		if again, _ := encodeFrame(messages); !wasSplit && !d.split && !bytes.Equal(again, frame) {
			t.Errorf("%s is now encoded as %x", digits, again)
		}
	}
}

func TestFrameRoundTrip(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	noise := make([]byte, 3*maxFrame)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	for range 100 {
		messages := make([]message, random.IntN(8))
		for i := range messages {
			size := random.IntN(3)*(maxFrame-2*maxHeader) + random.IntN(4*maxHeader)
			messages[i] = message{random.Uint64() >> random.IntN(64), noise[i:][:size], random.IntN(4) == 0}
		}
		checkRoundTrip(t, messages)
	}
}

var malformed = []struct{ frame, want string }{
	{"", "it is empty"},
	{"02", "version is 2"},
	{"01 80", "bad header"},
	{"01 00", "bad header"},
	{"01 ffffffffffffffffff02 00", "bad header"},
	{"01 00 03", "unknown kind"},
	{"01 00 08 61", "cut short"},
	{"01 00 fcffffffffffffffff01", "cut short"},
	{"01 00 01 01 00", "interrupts"},
}

func TestMalformedFrames(t *testing.T) {
	for _, test := range malformed {
		_, err := decodeAll(new(decoder), unhex(t, test.frame))
		if !errors.Is(err, errMalformed) || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%s: got %v, want %q", test.frame, err, test.want)
		}
	}
	most := appendPiece([]byte{frameVersion}, 0, kindMore, make([]byte, service.MaxMessage))
	if _, err := decodeAll(new(decoder), most, unhex(t, "01 00 04 61")); !errors.Is(err, errMalformed) {
		t.Errorf("a message over the limit: got %v", err)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(unhex(f, "01 02 04 61 05 09 6263"), unhex(f, "01 05 04 65 07 0a 6e6f"))
	for _, test := range malformed {
		f.Add([]byte{frameVersion}, unhex(f, test.frame))
	}
	f.Fuzz(func(t *testing.T, first, second []byte) {
		messages, err := decodeAll(new(decoder), first, second)
		if err != nil && !errors.Is(err, errMalformed) {
			t.Fatal(err)
		}
		checkRoundTrip(t, messages)
	})
}
