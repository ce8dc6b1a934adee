package prooffile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/movercheck/movercheck/internal/diag"
)

const header = "version: 1\nmodel: .\n"

func write(t *testing.T, path, text string) string {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func readText(t *testing.T, text string) (*Proof, error) {
	t.Helper()
	return Read(write(t, filepath.Join(t.TempDir(), "p.yaml"), text))
}

// describe writes a proof one line to a key, leaving out what is empty.
func describe(p *Proof, positions bool) string {
	var lines []string
	name := func(n Name) string {
		if positions {
			return fmt.Sprintf("%s@%d:%d", n.Text, n.Pos.Line, n.Pos.Column)
		}
		return n.Text
	}
	add := func(key string, items []string) {
		if len(items) > 0 {
			lines = append(lines, key+" "+strings.Join(items, ", "))
		}
	}
	pair := func(p Pair) string { return name(p.Key) + "=" + name(p.Value) }
	scoped := func(e ScopeEntry) string {
		switch {
		case e.size != nil:
			return fmt.Sprintf("%s=%v", name(e.Type), e.size)
		case e.low != nil:
			return fmt.Sprintf("%s=%v..%v", name(e.Type), e.low, e.high)
		}
		return fmt.Sprintf("%s=%q", name(e.Type), each(e.list, name))
	}
	add("model", []string{name(p.Model)})
	add("replace", each(p.Replace, func(n Name) string { return fmt.Sprintf("%q", name(n)) }))
	add("omit", each(p.Omit, name))
	add("scope", each(p.Scope, scoped))
	for _, scope := range p.Sweep {
		add("sweep", each(scope, scoped))
	}
	for i := range p.Layers {
		l := &p.Layers[i]
		add("layer", []string{name(Name{l.Name, l.Pos})})
		add("invariants", each(l.Invariants, name))
		add("hide", each(l.Hide, name))
		add("always", each(l.Always, name))
		add("abstract", each(l.Abstract, pair))
		add("movers", each(l.Movers, pair))
		add("refines", each(l.Refines, pair))
		add("linearizable", each(l.Linearizable, pair))
	}
	add(name(Name{"search", p.Search.Pos}), each(p.Search.Clients, func(c Client) string {
		return fmt.Sprint(each(c.Calls, func(call []Name) string {
			if call == nil {
				return "*"
			}
			return strings.Join(each(call, name), "|")
		}))
	}))
	if !p.Search.GiveUp {
		lines = append(lines, "patient")
	}
	if p.Unreduced {
		lines = append(lines, "unreduced")
	}
	add("expect", each(p.Expect, name))
	return strings.Join(lines, "\n")
}

func each[T any](items []T, format func(T) string) []string {
	var texts []string
	for _, item := range items {
		texts = append(texts, format(item))
	}
	return texts
}

func wantProof(t *testing.T, p *Proof, err error, positions bool, want string) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	if got := describe(p, positions); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

// wantError takes "file:line:column: part of the message".
func wantError(t *testing.T, err error, want string) {
	t.Helper()
	fault, ok := errors.AsType[*diag.Error](err)
	if !ok {
		t.Fatalf("got %v, want %s", err, want)
	}
	place, part, _ := strings.Cut(want, ": ")
	got := fmt.Sprintf("%s:%d:%d", filepath.Base(fault.Pos.File), fault.Pos.Line, fault.Pos.Column)
	if got != place || !strings.Contains(fault.Message, part) || !filepath.IsAbs(fault.Pos.File) {
		t.Errorf("got %s: %s\nwant %s", got, fault.Message, want)
	}
}

func TestVersion1(t *testing.T) {
	p, err := Read("testdata/version1.yaml")
	wantProof(t, p, err, true, `model ../model@4:8
replace "func limit() int {\n\treturn 2\n}\n@6:3"
omit Crash@9:8, Repair@9:15
scope Replica@11:3=3, int@12:3=-1..3, Value@13:3=["@13:11" "a@13:15"], len@14:3=2
sweep Replica@15:10=2
sweep Replica@15:24=4, int@15:36=0..1
layer protocol@17:5
invariants Unique@18:18, Held@18:26
always Safe@19:13
layer layer2@20:5
hide Mem@23:12
abstract Query@20:16=QueryOld@20:23
movers Query@21:14=right@21:21, Update@21:28=left@21:36, Peek@21:42=both@21:48, Stamp@21:54=none@21:61
refines Phases@22:15=Step@22:23
layer register@24:5
linearizable Read@25:20=AtomicRead@25:26, Write@25:38=AtomicWrite@25:45
search@26:1 [Write@28:12], [Read@28:21 Read@28:27], [*]
patient
unreduced
expect commutativity Query Update@31:10, gate@31:38`)
	if !filepath.IsAbs(p.Path) || p.Model.Pos.File != p.Path || p.ModelDir != filepath.Dir(p.Path) {
		t.Errorf("path %s, model named in %s, folder %s", p.Path, p.Model.Pos.File, p.ModelDir)
	}

	p, err = Read("testdata/version1-variant.yaml")
	wantProof(t, p, err, false, `model ../model
replace "func limit() int {\n\treturn 2\n}\n", "const extra = 1"
omit Crash, Repair, Gossip
scope Replica=5, int=-1..3, Value=["" "a"], len=2, Time=0..2
layer protocol
invariants Unique, Held
always Safe
layer layer2
hide Mem
movers Query=both
refines Phases=Step
layer register
linearizable Read=AtomicRead, Write=AtomicWrite
search [*], [*], [*]
patient`)
}

func inUTF16(text string, order binary.AppendByteOrder) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune("\uFEFF" + text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func TestEncodingsKeepPositions(t *testing.T) {
	data, err := os.ReadFile("testdata/version1.yaml")
	if err != nil {
		t.Fatal(err)
	}
	text := lineEnds.Replace(string(data)) + "# 𝄞\n"
	clean, err := readText(t, text)
	if err != nil {
		t.Fatal(err)
	}
	for name, variant := range map[string]string{
		"BOM":      "\uFEFF" + text,
		"CRLF":     strings.ReplaceAll(text, "\n", "\r\n"),
		"CR":       strings.ReplaceAll(text, "\n", "\r"),
		"UTF-16LE": inUTF16(text, binary.LittleEndian),
		"UTF-16BE": inUTF16(text, binary.BigEndian),

		"UTF-16LE with no mark": inUTF16(text, binary.LittleEndian)[2:],
		"UTF-16BE with no mark": inUTF16(text, binary.BigEndian)[2:],
	} {
		t.Run(name, func(t *testing.T) {
			p, err := readText(t, variant)
			wantProof(t, p, err, true, describe(clean, true))
		})
	}
}

func TestSpellings(t *testing.T) {
	const plain = header + "scope: {T: 3}\nmovers: {A: left, B: left}\nalways: [P]\n"
	for name, text := range map[string]string{
		"plain":           plain,
		"no last newline": strings.TrimSpace(plain),
		"markers":         "%YAML 1.2\n---\n" + plain + "...\n# done\n",
		"block":           header + "scope:\n  T: 3\nmovers:\n  A: left\n  B: left\nalways:\n- P\n",
		"comments":        "# a\n" + header + "scope: # b\n  # c\n  T: 3 # d\nmovers: {A: left, # e\n  B: left}\nalways: P # f\n",
		"trailing commas": header + "scope: {T: 3,}\nmovers: {A: left, B: left,}\nalways: [P,]\n",
		"tabs as spaces":  header + "scope:\t{T:\t3}\t\nmovers: {A: left, B: left}\nalways:\tP\t# c\n",
		"blank tab line":  header + "\t\nscope: {T: 3}\n\t# c\nmovers: {A: left, B: left}\nalways: [P]\n",
		"quoted":          "version: '1'\n\"model\": \".\"\nscope: {T: \"3\"}\nmovers: {A: LEFT, 'B': Left}\nalways: P\nreduce: 'true'",
		"JSON":            `{"version":1,"model":".","scope":{"T":3},"movers":{"A":"left","B":"left"},"always":["P"]}`,
		"JSON with tabs":  "{\n\t\"version\": 1,\n\t\"model\": \".\",\n\t\"scope\": {\n\t\t\"T\": 3\n\t},\n\t\"movers\": {\"A\": \"left\", \"B\": \"left\"},\n\t\"always\": [\n\t\t\"P\"\n\t]\n}\n",
		"alias":           header + "scope: {T: 3}\nmovers: {A: &kind left, B: *kind}\nalways: [P]\n",
		"merge":           header + "scope: {T: 3}\nmovers:\n  <<: [{A: left, B: right}, {A: both}]\n  B: left\nalways: [P]\n",
		"flow merge":      header + "scope: {<<: {T: 3}}\nmovers: {A: left, B: left}\nalways: [P]\n",
		"one layer":       header + "scope: {T: 3}\nlayers:\n- movers: {A: left, B: left}\n  always: P\n",
		"defaults":        plain + "search: {clients: 2, calls: 2, give-up: true}\nreduce: true\nomit: []\nsweep: []\nexpect: []",
	} {
		t.Run(name, func(t *testing.T) {
			p, err := readText(t, text)
			wantProof(t, p, err, false, "model .\nscope T=3\nlayer layer1\nalways P\nmovers A=left, B=left\nsearch [* *], [* *]")
		})
	}
}

func TestAccepted(t *testing.T) {
	for _, test := range []struct{ text, want string }{
		{"search: {clients: 1, calls: 3}", "search@3:1 [* * *]"},
		{"search: {calls: [2, '1']}", "search@3:1 [* *], [*]"},
		{"search: {calls: [Write, [Read]]}", "search@3:1 [Write@3:18], [Read@3:26]"},
		{"expect: gate", "expect gate@3:9"},
		{"always: [Größe, 'Null']", "always Größe@3:10, Null@3:17"},
		{"always: [A , B ]", "always A@3:10, B@3:14"},
		{"always: A   \n", "always A@3:9"},
		{"always:\t[\n\t\t\"A\",\tB]", "always A@4:3, B@4:8"},
		{`replace: "a\tb"`, `replace "a\tb@3:11"`},
		{"always: A   # why", "always A@3:9"},
		{"scope: {V: [1.50, true, null, 010]}", `scope V@3:9=["1.50@3:13" "true@3:19" "null@3:25" "010@3:31"]`},
		{"scope: {T: -0x2 .. +1_0}", "scope T@3:9=-2..10"},
		{`replace: "\u00e9\/\ud834\udd1e"`, `replace "é/𝄞@3:11"`},
		{"replace: const a = 1", `replace "const a = 1@3:10"`},
		{"replace: 'const a = 1'", `replace "const a = 1@3:11"`},
		{"replace: | # why\n\n    // a: b\n    \tx # y\nomit: A", `replace "\n// a: b\n\tx # y\n@4:5"` + "\nomit A@7:7"},
		{"replace: |2-\n    a\n  b", `replace "  a\nb@4:3"`},
		{"replace: |\n  a\n  \t\n  \tb: {\n\n# c\nomit: A", `replace "a\n\t\n\tb: {\n@4:3"` + "\nomit A@9:7"},
		{"layers:\n- &a\n  always: P\n- <<: *a\n  name: b-2_", "layer b-2_@6:3\nalways P@5:11"},
	} {
		t.Run(test.text, func(t *testing.T) {
			p, err := readText(t, header+test.text)
			if err != nil {
				t.Fatal(err)
			}
			if got := describe(p, true); !strings.Contains(got+"\n", "\n"+test.want+"\n") {
				t.Errorf("got\n%s\nwant the line\n%s", got, test.want)
			}
		})
	}
}

func TestRefused(t *testing.T) {
	for _, test := range []struct{ text, want string }{
		{"", "1:1: empty"},
		{"---\n# nothing\n", "1:1: empty"},
		{"- a", "1:1: must be a map"},
		{"model: .", "1:1: add `version: 1`"},
		{"Version: 1", "1:1: did you mean version?"},
		{"novel: x\nversion: 2", "2:10: this build reads version 1"},
		{"version: [1]", "1:10: version must be 1, not a list"},
		{"version: 1", "1:1: names no model"},
		{"version: 1\nmodel:", "2:1: model has no value"},
		{"version: 1\nmodel: ''", "2:8: model must be a folder"},
		{"ve\x00", "1:3: control character"},
		{"version:\u00a01\nmodel: .", "1:1: U+00A0, which only looks like a space"},
		{"// a proof\n{\"version\": 1}", "1:1: a comment starts with #"},
		{`{"version": 1, "version": 1}`, "1:16: duplicate key"},
		{"\xff\xfea\x00\x00\xd8", "1:2: starts as UTF-16"},
		{header + "# \xe9", "3:3: not UTF-8"},
		{header + "invariant: A", "3:1: did you mean invariants?"},
		{header + "name: a", "3:1: unknown key"},
		{header + "model: x", `3:1: duplicate key "model", first given on line 2`},
		{header + "movers: {A: left, 'A': left}", "3:19: duplicate key"},
		{header + "always: [A, B, A]", "3:16: listed twice"},
		{header + "scope:\n\tT: 3", "4:1: tab"},
		{header + "scope:\n  T: 3\n  \tU: 3", "5:3: tab"},
		{header + "always:\n\t- A", "4:1: tab"},
		{header + "replace: |\n  func f() {\n\treturn\n  }", "5:1: tab"},
		{header + "---\nalways: A", "3:1: second YAML document"},
		{"---\n---\n" + header, "2:1: second YAML document"},
		{header + "...\nalways: A", "4:1: second YAML document"},
		{header + "always: [A", "3:9: not valid YAML"},
		{header + "replace: \"a\tb\"\nalways: A", "3:10: tab between these double quotes"},
		{header + "always: !!str A", "3:9: tags"},
		{header + "? always\n: A", "3:1: plain name"},
		{header + "always: *a", "3:9: no anchor"},
		{header + "always: &a [*a]", "3:13: no anchor"},
		{header + "<<: a", "3:5: must be a map or a list of maps"},
		{header + "always:\nomit: A", "3:1: always has no value"},
		{header + "always: ~", "3:9: not null"},
		{header + "always: {A: B}", "3:9: not a map"},
		{header + "always: [[A]]", "3:10: an item of always must be a name, not a list"},
		{header + "movers: [A]", "3:9: must be a map like"},
		{header + "movers: {A}", "3:10: A in movers has no value"},
		{header + "movers: {A: rihgt}", "3:13: did you mean right?"},
		{header + "refines: {A: [B]}", "3:14: not a list"},
		{header + "hide: X", "3:7: hide needs refines"},
		{header + "layers: [{refines: {A: B}}, {hide: X}]", "3:36: hide needs refines"},
		{header + "layers: [{linearizable: {A: B}}, {}]", "3:26: move it to layer2"},
		{header + "layers: [{}]\nalways: A", "4:1: beside layers"},
		{header + "layers: []", "3:9: layers is empty"},
		{header + "layers: {always: A}", "3:9: a list of layers"},
		{header + "layers: [a]", "3:10: a layer must be a map"},
		{header + "layers: [{mover: {}}]", "3:11: did you mean movers?"},
		{header + "layers: [{name: a/b}]", "3:17: letters, digits"},
		{header + "layers: [{name: layer2}, {}]", "3:26: two layers"},
		{header + "replace: [a]", "3:10: Go declarations"},
		{header + "reduce: no", "3:9: true or false"},
		{header + "expect: ' '", "3:9: must be a name"},
		{header + "scope: [T]", "3:8: must be a map"},
		{header + "scope: {T: three}", "3:12: a size like 3"},
		{header + "scope: {T: 010}", "3:12: a size like 3"},
		{header + "scope: {T: 1..}", "3:12: a size like 3"},
		{header + "scope: {T: 3..1}", "3:12: smaller number first"},
		{header + "scope: {T: []}", "3:12: at least one"},
		{header + "scope: {T: [[1]]}", "3:13: not a list"},
		{header + "sweep: {T: 2}", "3:8: a list of scopes"},
		{header + "sweep: [{}]", "3:9: changes nothing"},
		{header + "search: 2", "3:9: must be a map"},
		{header + "search: {giveup: true}", "3:10: did you mean give-up?"},
		{header + "search: {give-up: 1}", "3:19: true or false"},
		{header + "search: {clients: 9}", "3:19: from 1 to 8"},
		{header + "search: {calls: 0}", "3:17: from 1 to 16"},
		{header + "search: {calls: [17]}", "3:18: from 1 to 16"},
		{header + "search: {calls: []}", "3:17: 0 clients"},
		{header + "search: {calls: [[]]}", "3:18: 0 calls"},
		{header + "search: {calls: [[[A]]]}", "3:19: name of an operation"},
		{header + "search: {clients: 3, calls: [1, 1]}", "3:19: clients is 3, but calls lists 2"},
	} {
		t.Run(test.text, func(t *testing.T) {
			_, err := readText(t, test.text)
			wantError(t, err, "p.yaml:"+test.want)
		})
	}
}

func TestLimits(t *testing.T) {
	var laughs, tower, stairs strings.Builder
	laughs.WriteString("a0: &a0 [x]\n")
	tower.WriteString("a0: &a0 [x]\n")
	for i := range 40 {
		fmt.Fprintf(&laughs, "a%d: &a%[1]d [*a%d, *a%[2]d]\n", i+1, i)
		fmt.Fprintf(&tower, "a%d: &a%[1]d [*a%d]\n", i+1, i)
		fmt.Fprintf(&stairs, "%*sa:\n", i, "")
	}
	for name, test := range map[string]struct{ text, want string }{
		"bytes":       {strings.Repeat("#", maxFileBytes+1), "0:0: larger than 1 MiB"},
		"brackets":    {strings.Repeat("[", 5000), "1:33: nested more than 32"},
		"dashes":      {strings.Repeat("- ", 5000), "1:65: nested more than 32"},
		"indentation": {stairs.String(), "33:34: nested more than 32"},
		"alias depth": {tower.String(), "32:6: nested more than 32"},
		"alias size":  {laughs.String(), "16:6: more than 100000"},
		"tokens":      {"[" + strings.Repeat("a,", 20_000) + "]", "1:20001: more than 20000"},
		"lookaheads":  {strings.Repeat("<", maxFileBytes), "1:1: split it"},
		"key":         {strings.Repeat("k", 300) + ": a", "1:1: longer than 256"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := readText(t, test.text)
			wantError(t, err, "p.yaml:"+test.want)
		})
	}
}

func TestUnreadable(t *testing.T) {
	_, err := Read("testdata/missing.yaml")
	wantError(t, err, "missing.yaml:0:0: cannot read")
	_, err = Read("testdata")
	wantError(t, err, "testdata:0:0: folder")
}

func FuzzRead(f *testing.F) {
	fixture, err := os.ReadFile("testdata/version1.yaml")
	if err != nil {
		f.Fatal(err)
	}
	f.Add(fixture)
	f.Add([]byte(header + "layers:\n- &a {always: P}\n- <<: *a\n  name: b\n"))
	f.Add([]byte(`{"version":1,"model":".","search":{"calls":[1,["A"]]}}`))
	f.Add([]byte("%YAML 1.2\n---\n" + header + "replace: >-\n  a\n...\n"))
	f.Add([]byte(inUTF16(header, binary.BigEndian)))
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, data []byte) {
		if strings.Contains(string(data), "extends:") {
			t.Skip("it could name a file outside the test's folder")
		}
		p, err := Read(write(t, filepath.Join(dir, "p.yaml"), string(data)))
		if err != nil {
			if fault, ok := errors.AsType[*diag.Error](err); !ok || fault.Pos.File == "" {
				t.Fatalf("an error with no position: %v", err)
			}
			return
		}
		if p.Model.Text == "" || len(p.Layers) == 0 || len(p.Search.Clients) == 0 {
			t.Fatalf("an incomplete proof:\n%s", describe(p, true))
		}
	})
}
