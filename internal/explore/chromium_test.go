package explore

import (
	"context"
	"fmt"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/movercheck/movercheck/internal/testkit"
)

// browser is one tab of a headless Chromium.
type browser struct {
	t       *testing.T
	ctx     context.Context
	console *console
}

// console is the errors that the pages have logged, a breach of their policy among them.
type console struct {
	sync.Mutex
	errors []string
}

func newBrowser(t *testing.T) browser {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(testkit.Need(t, "chromium", "chromium-browser", "google-chrome")), chromedp.DisableGPU, chromedp.WSURLReadTimeout(patience),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true))
	allocator, release := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, cancel := chromedp.NewContext(allocator)
	b := browser{t, ctx, &console{}}
	t.Cleanup(func() { cancel(); release() })
	if err := chromedp.Do(ctx); err != nil {
		t.Fatal(err)
	}
	messages := chromedp.Console(ctx)
	go func() {
		for message, err := range messages {
			if err == nil && (message.Type == "error" || message.Type == "exception") {
				b.console.Lock()
				b.console.errors = append(b.console.errors, message.Text)
				b.console.Unlock()
			}
		}
	}()
	return b
}

// run runs a subtest in the same tab, and fails it if a page logs an error.
func (b browser) run(name string, test func(t *testing.T, b browser)) {
	b.t.Run(name, func(t *testing.T) {
		b.t = t
		b.look(1280, "light")
		test(t, b)
		b.console.Lock()
		defer b.console.Unlock()
		for _, text := range b.console.errors {
			t.Errorf("the console has: %s", text)
		}
		b.console.errors = nil
	})
}

func (b browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	ctx, stop := context.WithTimeout(b.ctx, patience)
	defer stop()
	if err := chromedp.Do(ctx, steps...); err != nil {
		b.t.Fatal(err)
	}
}

func (b browser) look(width int64, scheme string) {
	b.t.Helper()
	b.do(chromedp.EmulateViewport(width, 800))
	must(chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}}}))
}

func (b browser) open(url string) { b.t.Helper(); b.do(chromedp.Navigate(url)) }

// back goes back some pages. The page may be gone before it answers, so only what the test sees next counts.
func (b browser) back(pages int) {
	_, _ = chromedp.Run(b.ctx, chromedp.Evaluate[string](fmt.Sprintf("String(history.go(%d))", -pages)))
}

func (b browser) press(keys string) { b.t.Helper(); b.do(chromedp.KeyEvent(keys)) }

func (b browser) eval(script string) string {
	b.t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+script+")"))
	if err != nil {
		b.t.Fatal(err)
	}
	return value
}

// until waits for a script's value to contain a text, whatever page comes or goes meanwhile.
func (b browser) until(script, want string) {
	b.t.Helper()
	var got string
	for deadline := time.Now().Add(patience / 4); time.Now().Before(deadline); time.Sleep(30 * time.Millisecond) {
		if got, _ = chromedp.Run(b.ctx, chromedp.Evaluate[string](`document.readyState == "complete" ? String(`+script+`) : ""`)); strings.Contains(got, want) {
			return
		}
	}
	b.t.Fatalf("%s never had %q; it is:\n%s", script, want, got)
}

// visible finds the first element of a selector that is shown and has a text.
func visible(selector, text string) string {
	return fmt.Sprintf("[...document.querySelectorAll(%q)].find(e => e.checkVisibility() && e.innerText.includes(%q))", selector, text)
}

// sees waits until such an element is there.
func (b browser) sees(selector, text string) {
	b.t.Helper()
	b.until(visible(selector, text)+` ? "found it" : document.body.innerText`, "found it")
}

// click follows such a link with the mouse, and waits for the address to change.
func (b browser) click(selector, text string) {
	b.t.Helper()
	b.sees(selector, text)
	from := b.eval("location.href")
	var x, y float64
	must(fmt.Sscan(b.eval(`(e => { e.scrollIntoView({block: "center"}); const r = e.getBoundingClientRect(); return [r.x + r.width/2, r.y + r.height/2].join(" ") })(`+visible(selector, text)+")"), &x, &y))
	b.do(chromedp.MouseClickXY(x, y))
	b.until(fmt.Sprintf("location.href != %q", from), "true")
}
