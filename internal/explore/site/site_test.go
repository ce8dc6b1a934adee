package site

import (
	"bytes"
	"flag"
	"html"
	"net/url"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/movercheck/movercheck/internal/cache"
	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/explain"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/report"
)

var shipped = flag.String("proofs", "", "walk the pages of the shipped proofs whose names match this glob, in place of a few")

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// visitor asks a site for pages as the server does.
type visitor struct {
	*Site
	t        *testing.T
	renderer *Renderer
}

func visit(t *testing.T, proof string, options check.Options) visitor {
	t.Helper()
	checked, err := check.Inspect(t.Context(), []string{proof}, options)
	if err != nil {
		t.Fatal(err)
	}
	return visitor{New(checked[0]), t, NewRenderer()}
}

func (v visitor) page(r route) string {
	v.t.Helper()
	page, status, err := v.renderer.Page(v.t.Context(), Live{Site: v.Site}, must(url.Parse("/"+string(r))))
	if err != nil || status != 200 {
		v.t.Fatalf("%s: status %d, %v\n%s", r, status, err, textOf(string(page)))
	}
	return string(page)
}

var (
	tags  = regexp.MustCompile(`<[^>]*>`)
	links = regexp.MustCompile(`<a [^>]*href="([^"]*)"`)
	ids   = regexp.MustCompile(` id="([^"]*)"`)
)

func textOf(page string) string {
	return strings.Join(strings.Fields(html.UnescapeString(tags.ReplaceAllString(page, ""))), " ")
}

func all(pattern *regexp.Regexp, page string) (found []string) {
	for _, match := range pattern.FindAllStringSubmatch(page, -1) {
		found = append(found, html.UnescapeString(match[1]))
	}
	return found
}

func (v visitor) want(r route, texts ...string) string {
	v.t.Helper()
	page := v.page(r)
	for _, text := range texts {
		if !strings.Contains(textOf(page), text) {
			v.t.Errorf("%s lacks %q:\n%s", r, text, textOf(page))
		}
	}
	return page
}

// file writes the site as one file, and wants every link in it to lead somewhere.
func (v visitor) file() string {
	v.t.Helper()
	var file bytes.Buffer
	if err := WriteFile(v.t.Context(), &file, []*check.Checked{v.Checked}); err != nil {
		v.t.Fatal(err)
	}
	known := map[string]bool{"#": true}
	for _, id := range all(ids, file.String()) {
		if known["#"+id] {
			v.t.Errorf("the file has the id %s twice", id)
		}
		known["#"+id] = true
	}
	for _, link := range all(links, file.String()) {
		if !known[link] {
			v.t.Fatalf("the file's link %s leads nowhere", link)
		}
	}
	if strings.Contains(file.String(), "<form") || strings.Contains(file.String(), `/stepper`) {
		v.t.Error("the file has a part that needs the server")
	}
	return file.String()
}

// The few have a history, a lasso, a deadlock, merges and messages among them.
func TestShippedProofs(t *testing.T) {
	proofs := map[string][]string{
		"pitfalls/abd-no-write-back.yaml":       {"What the clients saw", `Read() returns ""`, "at replica 2", `Mem[1]{TS: {0 0}, Value: ""} → {TS: {1 1}, Value: "a"}`},
		"pitfalls/ticket-test-and-set.yaml":     {"these steps repeat for ever", "Entered stays false"},
		"pitfalls/transfer-opposite-order.yaml": {"waits here", "nothing can move"},
		"pitfalls/lww-time-alone.yaml":          {"Receive is not commutative", "from the other state"},
		"pitfalls/orset-fifo.yaml":              {`Tags[""] = []`, "In the other order", "Replicas agree on"},
	}
	options := check.Options{}
	if *shipped != "" {
		proofs, options.Cache = map[string][]string{}, cache.Folder()
		for _, path := range append(must(filepath.Glob("../../../proofs/"+*shipped)), must(filepath.Glob("../../../proofs/pitfalls/"+*shipped))...) {
			proofs[must(filepath.Rel("../../../proofs", path))] = nil
		}
	}
	for name, texts := range proofs {
		t.Run(name, func(t *testing.T) {
			v := visit(t, filepath.Join("../../../proofs", name), options)
			for _, link := range all(links, v.want("", texts...)) {
				if to, onSite := strings.CutPrefix(link, "/"); onSite {
					v.page(route(to))
				}
			}
			if file := v.file(); strings.Contains(file, `href="#omitted"`) && len(v.Items) < maxPages {
				t.Error("the file leaves out pages")
			}
			for _, item := range slices.Concat(v.Items, v.Asides) {
				v.stepThrough(item)
			}
		})
	}
}

// stepThrough wants the stepper to repeat an obligation's run, and to agree with the engine about it.
func (v visitor) stepThrough(item check.Item) {
	v.t.Helper()
	o, start := item.Entry, to("stepper", "id", item.Entry.ID)
	told, commutes := o.Counterexample, item.Rule == "commutativity" && len(o.Subjects) == 2
	if e, known := v.explained.Load(o.ID); known && commutes && o.Verdict == obligation.Holds {
		if p := v.pageOf(item, e.(*explain.Explanation)); p.Run != nil && p.Run.Diamond != nil {
			if v.wantSwap(start, "they commute"); strings.Count(v.page(start), `<li class="step`) > len(p.Example.Steps)+1 {
				v.t.Errorf("the stepper's run of %s goes on past the example:\n%s", o.ID, textOf(v.page(start)))
			}
		}
	}
	if told == nil || item.Run == nil {
		return
	}
	page := v.page(start)
	if strings.Contains(page, "The run ends early") {
		v.t.Errorf("the stepper cannot repeat %s:\n%s", o.ID, textOf(page))
	}
	for _, step := range told.Steps {
		if (step.Kind == report.Acts || step.Kind == report.Lands) && !strings.Contains(textOf(page), step.Call) {
			v.t.Errorf("the stepper's run of %s lacks %s:\n%s", o.ID, step.Call, textOf(page))
		}
	}
	switch {
	case item.Search != nil && item.Search.Stuck != nil:
		v.want(start, "Nothing can move.")
	case item.Search != nil && item.Run.Lasso != nil:
		v.want(start, "From here on")
	case item.Rule == "linearizability":
		v.want(start, "Fails:", "A run ends where it fails.")
	case item.Search != nil:
		v.want(start, "Fails:")
	case commutes:
		v.wantSwap(start, "they do not commute")
	}
}

var lastSwap = regexp.MustCompile(`href="/([^"]*)" data-key="s"`)

func (v visitor) wantSwap(start route, text string) {
	v.t.Helper()
	swaps := all(lastSwap, v.page(start))
	if len(swaps) != 1 {
		v.t.Fatalf("%s offers no swap:\n%s", start, textOf(v.page(start)))
	}
	v.want(route(swaps[0]), text)
}
