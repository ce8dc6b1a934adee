package site

import (
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/testkit"
)

const board = "../testdata/board/proof.yaml"

// variant writes a proof that extends the board's.
func variant(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "variant.yaml")
	if err := os.WriteFile(path, fmt.Appendf(nil, "version: 1\nextends: %q\n%s", must(filepath.Abs(board)), text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func (v visitor) signs() string {
	var rows []string
	for _, row := range v.matrixOf(must(v.layer(nil)), "", nil).Rows {
		text := row.Name
		for _, c := range row.Cells {
			if text += " " + c.Reason.Sign(); c.Reason == "" {
				text += c.Standing.Sign()
			}
		}
		rows = append(rows, text)
	}
	return strings.Join(rows, "\n")
}

func TestTheMatrixExplainsEveryCell(t *testing.T) {
	v := visit(t, board, check.Options{})
	if got, want := v.signs(), "Acquire ✓ ✓ ∥ ✓ ∥\nRelease · ✓ · ✓ ·\nPeek ∥ ∥ ∥ ✗ ∥\nPin ✓ ✓ ✗ ✓ ∥\nRing · ∥ · ∥ ·"; got != want {
		t.Errorf("the matrix is\n%s\nwant\n%s", got, want)
	}
	v.want("movers", "R Acquire ✓holds", "R Peek ✗refuted", "L Release ✓holds", "that it never waits")
	v.want(to("pair", "first", "Release", "second", "Acquire"), "does not say that they commute", "Release as a right mover, or Acquire as a left mover")
	v.want(to("pair", "first", "Ring", "second", "Release"), "claims Release as a left mover", "Bellwrites–")
	v.want(to("obligation", "id", "board/commutativity/Acquire/Acquire"), "Worked example", "waits here")
	v.want(to("obligation", "id", "board/reduction/Edit"), "holds only if others are mended", "Mend first: board/commutativity/Peek/Pin")
	for _, item := range v.Items {
		v.page(toObligation(item.Entry))
		v.stepThrough(item)
	}

	// With no claim checked, no cell may look as if it held.
	if got := visit(t, board, check.Options{NoReduce: true}).signs(); strings.ContainsAny(got, "✓∥") || !strings.Contains(got, "–") {
		t.Errorf("without reduction the matrix is\n%s", got)
	}
}

const beyond = `replace: |
  type Level int8
  type State struct {
    Locked bool
    Owner  Thread
    Note   Note
    Bell   bool
    Level  Level
  }
  //mover:action
  func (s *State) Dial(l Level) { s.Level = l }
  func (s *State) Low() bool { return s.Level < 9 }
scope: {Level: 0..1}
layers: [{name: board, invariants: [Low], always: [Low]}]
`

// These engines look beyond the scope's window, and the stepper has to follow them there.
func TestOtherEngines(t *testing.T) {
	for _, engine := range check.Engines[1:] {
		t.Run(engine, func(t *testing.T) {
			if engine == "smt" {
				testkit.Need(t, "z3", "cvc5")
			}
			v := visit(t, variant(t, beyond), check.Options{Engine: engine})
			if signs := v.signs(); engine == "fuzz" && !strings.Contains(signs, "Release · ~") {
				t.Errorf("what was only tested is shown as\n%s", signs)
			}
			v.want("obligations", "Peek is not a right mover", "Dial can make it false")
			for _, item := range v.Items {
				v.stepThrough(item)
			}
		})
	}
}

var labelledLine = regexp.MustCompile(`(?s)<div class="line depth.*?</div>|<p class="bracket">.*?</p>`)

// labelled is the lines of a page that call an action, yield or bracket a block.
func labelled(page string) string {
	var lines []string
	for _, line := range labelledLine.FindAllString(page, -1) {
		if strings.Contains(line, "<abbr") || strings.Contains(line, " yield") {
			lines = append(lines, strings.TrimLeft(textOf(strings.NewReplacer("<abbr", " <abbr", "<b ", " <b ", "<small", " <small").Replace(line)), "0123456789 "))
		}
	}
	return strings.Join(lines, "\n")
}

func TestProceduresAreLabelledAndBracketed(t *testing.T) {
	v := visit(t, variant(t, `replace: |
  func (s *State) replace(t Thread, note Note) {
    for range 2 {
      s.Pin(t, s.look(t))
    }
    s.Release(t)
    s.Acquire(t)
  }
  func (s *State) look(t Thread) Note { return s.Peek(t) }
`), check.Options{})
	want := `R s.Acquire(t)
R*func (s *State) look(t Thread) Note { return s.Peek(t) }
B* s.Pin(t, s.look(t))
L s.Release(t)
R s.Acquire(t) ✗ breaks the shape
L s.Release(t)
block 1 R R* B* L R L
actions.Yield() other threads may run
N s.Ring()
block 2 N`
	for _, r := range []route{"procedures", to("obligation", "id", "board/reduction/Edit")} {
		if got := labelled(v.page(r)); got != want {
			t.Errorf("%s has\n%s\nwant\n%s", r, got, want)
		}
	}
}

func TestAFollowUpShowsItsHistory(t *testing.T) {
	v := visit(t, variant(t, `replace: |
  //mover:procedure linear=t
  func (s *State) Edit(t Thread, note Note) Note {
    old := s.Peek(t)
    s.Acquire(t)
    s.Pin(t, note)
    s.Release(t)
    return old
  }
  //mover:spec
  func (s *State) Exchange(note Note) (old Note) {
    old, s.Note = s.Note, note
    return old
  }
layers: [{name: board, linearizable: {Edit: Exchange}}]
`), check.Options{})
	page := v.want("", "The protocol: this history of Edit is not linearizable", "What the clients saw")
	if len(v.Asides) != 1 || !strings.Contains(page, string(to("stepper", "id", v.Asides[0].Entry.ID))) {
		t.Fatalf("the follow-up's run has no link to the stepper:\n%s", page)
	}
	v.stepThrough(v.Asides[0])
}

func TestAProofThatCouldNotBeSetUp(t *testing.T) {
	v := visit(t, board, check.Options{Timeout: time.Nanosecond})
	v.want("", "The proof is undecided", "time limit")
	v.file()
	for _, name := range []string{"movers", "procedures", "pair", "stepper"} {
		if _, status, err := v.renderer.Page(t.Context(), Live{Site: v.Site}, &url.URL{Path: name}); status != 404 {
			t.Errorf("%s: status %d, %v", name, status, err)
		}
	}
}

func TestTwoHundredActions(t *testing.T) {
	var text strings.Builder
	text.WriteString("omit: [Edit, Acquire, Release, Peek, Pin, Ring]\nreplace: |\n  type State struct { F0, F1, F2, F3, F4, F5, F6, F7, F8, F9 bool }\n  func (s *State) replace() {}\n")
	for i := range 200 {
		body := fmt.Sprintf("s.F%d = true", i%10)
		if i == 199 {
			body = "s.F3 = false"
		}
		fmt.Fprintf(&text, "  //mover:action\n  func (s *State) A%d() { %s }\n", i, body)
	}
	for _, name := range []string{"Edit", "Acquire", "Release", "Peek", "Pin", "Ring"} {
		fmt.Fprintf(&text, "  //mover:action\n  func (s *State) %s() {}\n", name)
	}
	text.WriteString("layers:\n  - name: board\n    movers:\n")
	for i := 160; i < 190; i++ {
		fmt.Fprintf(&text, "      A%d: right\n", i)
	}
	v := visit(t, variant(t, text.String()), check.Options{})
	for _, r := range []route{"", "movers", "obligations", "stepper"} {
		if size := len(v.page(r)); size > 200<<10 {
			t.Errorf("%q has %d bytes", r, size)
		}
	}
	v.want("movers", "All 200 actions", "A163 is not a right mover")
	if page := v.page(to("movers", "q", "a163", "columns", 7)); !strings.Contains(page, `"A163 then A199: refuted"`) || strings.Contains(page, "A164 then") {
		t.Errorf("the filtered matrix is:\n%s", textOf(page))
	}
	v.want(to("obligations", "q", "A173 refuted"), "1 obligation")
	v.want(to("stepper", "q", "a199"), "A199()")
	file := v.file()
	if !strings.Contains(file, `id="0/obligation?id=board/commutativity/A183/A199"`) || !strings.Contains(file, `href="#omitted"`) || len(file) > 12<<20 {
		t.Errorf("a file of %d bytes should have each failure, and leave out some other pages", len(file))
	}
}

func TestNoPageShowsMoreThanWasProved(t *testing.T) {
	v := visit(t, board, check.Options{})
	v.want("", "Atomic blocks ofEditnot proved", "What each layer claims")
	v.want("obligations", "One with * rests on a failure")
	v.want("procedures", "these claims are not proved: ✗ R Peek")
	v.want(to("obligation", "id", "board/gate/Edit"), "✗ board/commutativity", "✓* board/reduction")

	const mended = "layers: [{name: board, movers: {Acquire: right, Release: left, Peek: right, Pin: both}}]\n" + `replace: |
  //mover:action linear=t
  func (s *State) Peek(t Thread) Note {
    actions.Assert(s.Locked && s.Owner == t)
    return s.Note
  }
`
	v = visit(t, variant(t, mended), check.Options{})
	if page := v.want("", "The proof holds") + v.page("procedures") + v.page("obligations"); regexp.MustCompile("not proved|One with|scope’s edge").MatchString(page) {
		t.Errorf("a proof that holds is doubted:\n%s", textOf(page))
	}
	swept := strings.Replace(mended, "== t", "== t || actions.Count[Thread]() > 2", 1) + "sweep: [{Thread: 3}]"
	visit(t, variant(t, swept), check.Options{}).want("movers", "R Peek ✗refuted", "Peek/Pin@Thread=3")
	visit(t, variant(t, mended), check.Options{NoReduce: true}).want("", "The searches hold, and some claims were not checked")
	const example = "../../scaffold/example.yaml"
	visit(t, example, check.Options{NoReduce: true}).want("", "nothing of what lies past the scope’s edge, where it cut")
	visit(t, example, check.Options{Engine: "fuzz", Fuzz: check.FuzzOptions{Cases: 200}}).want("", "AddOneonly tested", "layer1~tested")
	visit(t, example, check.Options{Engine: "fuzz", Fuzz: check.FuzzOptions{Cases: 50}, NoReduce: true}).want("", "searched random interleavings")
}
