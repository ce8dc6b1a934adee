package explore

import (
	"bytes"
	"flag"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/explore/site"
)

const (
	failingPair = "/obligation?id=board/commutativity/Peek/Pin"
	focused     = "document.activeElement.ariaLabel ?? document.activeElement.innerText"
)

var everyView = []string{
	"/", "/movers", "/procedures", "/obligations", failingPair, "/obligation?id=board/commutativity/Pin/Release",
	"/pair?layer=board&first=Peek&second=Ring", "/rule?name=commutativity", "/stepper?id=board/commutativity/Peek/Pin&swap=1", "/stepper?moves=s0-t0.0.1-t0-t0",
}

func TestInChromium(t *testing.T) {
	b := newBrowser(t)
	p := newProject(t).start(nil)
	p.await("The proof is refuted")

	b.run("a cell opens its diamond", func(t *testing.T, b browser) {
		b.open(p.url)
		b.sees(".why h2", "Peek is not a right mover")
		b.click("nav a", "Movers")
		b.click(`a[aria-label="Peek then Pin: refuted"]`, "✗")
		if got := b.eval(`[...document.querySelectorAll(".diamond mark")].map(e => e.closest("div").innerText.includes("Peek")).join()`); got != "true,true" {
			t.Errorf("the marks are not on the two results of Peek: %s", got)
		}
		if got := b.eval(`[...document.querySelectorAll(".diamond mark")].map(e => e.getClientRects().length).join()`); got != "1,1" {
			t.Errorf("the marked values come in %s pieces", got)
		}
		b.sees(".source", "func (s *State) Pin")
		b.click(`a[aria-label^="Ring then Ring"]`, "")
		b.sees("h1", "no claim")
		b.click(`a[aria-label^="Peek then Ring"]`, "")
		b.sees("h1", "cannot conflict")
		b.do(chromedp.Reload())
		b.sees("h1", "cannot conflict")
		b.back(2)
		b.sees("h1", "Peek is not a right mover")
	})

	b.run("the matrix works by keyboard", func(_ *testing.T, b browser) {
		b.open(p.url + "/movers")
		b.press(kb.Tab + kb.Enter + kb.Tab) // the link that skips the header, and then the first stop
		b.until(focused, "Peek then Pin: refuted")
		b.press(kb.ArrowDown + kb.ArrowLeft + kb.ArrowLeft)
		b.until(focused, "Pin then Release: holds")
		b.press(kb.Enter)
		b.sees("h1", "Pin then Release")
	})

	b.run("the stepper picks, goes back and swaps", func(t *testing.T, b browser) {
		b.open(p.url + failingPair)
		b.click("a", "Step through this run")
		b.sees(".state h2", "after step 2")
		b.press("s")
		b.sees(".swapped h2", "they do not commute")
		b.click("a", "Go on in the other order")
		b.sees(".step:nth-of-type(2)", "Pin(")
		b.press("k")
		b.sees(".state h2", "after step 1")
		b.press("n")
		b.until("document.activeElement.id", "next")
		b.click(".options a", "Ring()")
		b.sees(".state .changed", "Bell")
		run := b.eval(`document.querySelector(".sequence").innerText`)
		b.click(".swap", "")
		b.sees(".swapped h2", "they commute")
		b.do(chromedp.Reload())
		b.sees(".swapped h2", "they commute")
		b.back(1)
		b.until(`!document.querySelector(".swapped")`, "true")
		if got := b.eval(`document.querySelector(".sequence").innerText`); got != run || strings.Contains(run, "Peek") {
			t.Errorf("after Back the run is:\n%s\nand before it was:\n%s", got, run)
		}
	})

	b.run("every view is legible, and its text stays text", func(t *testing.T, b browser) {
		for _, path := range everyView {
			b.open(p.url + path)
			for _, scheme := range []string{"light", "dark"} {
				b.look(360, scheme)
				if faint := b.eval(faintText); faint != "" {
					t.Errorf("%s in %s has faint text: %s", path, scheme, faint)
				}
			}
			if b.eval("document.documentElement.scrollWidth > 360") != "false" {
				t.Errorf("%s is too wide for a narrow window", path)
			}
			b.wantNothingInjected()
		}
		b.open(p.url + failingPair)
		b.wantHostileText()
	})

	b.run("the file needs no server", func(t *testing.T, b browser) {
		var page bytes.Buffer
		checked := p.session.now().Site.Checked
		p.check(site.WriteFile(t.Context(), &page, []*check.Checked{checked, checked}))
		path := filepath.Join(t.TempDir(), "report.html")
		p.check(os.WriteFile(path, page.Bytes(), 0o600))
		b.open((&url.URL{Scheme: "file", Path: filepath.ToSlash(path)}).String())
		b.click("li:nth-child(2) a", "refuted")
		b.click("nav a", "Movers")
		b.eval(visible("a.refuted", "") + ".focus()")
		b.press(kb.ArrowRight)
		b.until(focused, "Peek then Ring")
		b.press(kb.ArrowLeft + kb.Enter)
		b.sees(".diamond mark", "")
		b.do(chromedp.Reload())
		b.wantHostileText()
		b.wantNothingInjected()
		b.back(1)
		b.sees("h1", "Which steps can be swapped?")
		if got := b.eval(`[[...document.querySelectorAll("h1")].filter(e => e.checkVisibility()).length, performance.getEntriesByType("resource").length]`); got != "1,0" {
			t.Errorf("views shown and resources fetched: %s", got)
		}
	})

	b.run("a save updates the open page", func(t *testing.T, b browser) {
		b.open(p.url + "/movers")
		b.eval(`(window.kept = true, document.querySelector('a[aria-label^="Ring then Pin"]').focus())`)
		p.edit(p.model, "// no gate", `_ = "<img src=x onerror=window.hacked=1>" + 1`)
		b.sees(".problems", "board.go:51:")
		b.sees(".problems .marked", "<img src=x")
		b.wantNothingInjected()
		p.edit(p.model, `_ = "<img src=x onerror=window.hacked=1>" + 1`, mended)
		b.sees(".top .verdict", "holds")
		b.sees(`a[aria-label="Peek then Pin: holds"]`, "✓")
		if got := b.eval(`[window.kept, !document.querySelector(".problems"), document.activeElement.ariaLabel]`); !strings.HasPrefix(got, "true,true,Ring then Pin") {
			t.Errorf("not reloaded, no error, and focus: %s", got)
		}
		b.open("about:blank")
	})
}

func (b browser) wantNothingInjected() {
	b.t.Helper()
	if got := b.eval(`[window.hacked, document.scripts.length, document.querySelectorAll("img, [onload], [onerror]").length]`); got != ",1,0" {
		b.t.Errorf("%s: hacked, scripts and injected elements are %s", b.eval("location.href"), got)
	}
}

// wantHostileText wants a name, a value, a gate and a comment shown just as they are written.
func (b browser) wantHostileText() {
	b.t.Helper()
	b.sees(".proof", hostileProof)
	b.sees(".diamond", `<script>window.hacked = 'value'</script>`)
	b.sees(".premises", `</style><svg onload=window.hacked=1>`)
	b.sees(".comment", `<img src=x onerror="window.hacked = 'image'"> {{.}}`)
}

// faintText lists the text whose contrast with its background is under 4.5 to 1, as WCAG measures it.
const faintText = `(() => {
	const luminance = colour => colour.match(/[\d.]+/g).slice(0, 3).map(c => c / 255)
		.map(c => c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4).reduce((sum, c, i) => sum + c * [0.2126, 0.7152, 0.0722][i], 0.05);
	const behind = e => (colour => colour == "rgba(0, 0, 0, 0)" ? behind(e.parentElement) : colour)(getComputedStyle(e).backgroundColor);
	return [...document.body.querySelectorAll("*")].filter(e => [...e.childNodes].some(n => n.nodeType == Node.TEXT_NODE && n.data.trim()))
		.filter(e => Math.abs(Math.log(luminance(getComputedStyle(e).color) / luminance(behind(e)))) < Math.log(4.5))
		.map(e => e.outerHTML.slice(0, 80)).slice(0, 3).join(" ");
})()`

var screenshot = flag.String("screenshot", "", "write the README's picture of the explorer to this file")

func TestScreenshot(t *testing.T) {
	if *screenshot == "" {
		t.Skip("it runs with -screenshot FILE")
	}
	path := must(filepath.Abs(*screenshot))
	t.Chdir("../..")
	p := (&project{t: t, proof: "proofs/pitfalls/abd-real-query-right.yaml"}).start(nil)
	p.await("The proof is refuted")
	b := newBrowser(t)
	b.look(1280, "light")
	b.do(chromedp.EmulateViewport(1280, 840))
	b.open(p.url + "/obligation?id=movers/commutativity/Query/Update")
	p.check(os.WriteFile(path, must(chromedp.Run(b.ctx, chromedp.CaptureScreenshot())), 0o600))
}
