package site

import (
	"bytes"
	"cmp"
	"context"
	"embed"
	"errors"
	"fmt"
	"html/template"
	"net/http"
	"net/url"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/explore/listing"
	"github.com/movercheck/movercheck/internal/explore/stepper"
	"github.com/movercheck/movercheck/internal/report"
)

// The pages' one style sheet and one script.
var (
	//go:embed assets/explorer.css
	Style string
	//go:embed assets/explorer.js
	Script string
)

//go:embed templates
var templates embed.FS

// parse makes the templates, for a place in which href gives a route's address.
func parse(live bool, href func(route) string) *template.Template {
	return template.Must(template.New("").Funcs(template.FuncMap{
		"live": func() bool { return live }, "href": href, "to": to, "toObligation": toObligation,
		"standing": standingOf, "shown": shown, "plainly": plainly, "count": count, "brief": brief, "letters": letters, "gloss": gloss,
		"headline": headline, "sweepName": sweepName, "join": strings.Join,
		"paragraphs": func(text string) []string { return strings.Split(strings.TrimSpace(text), "\n\n") },
		"add":        func(a, b int) int { return a + b },
	}).ParseFS(templates, "templates/*.html"))
}

// Live is what the server knows: the last report, and what has happened since.
type Live struct {
	File     string
	Site     *Site // nil until a check has ended with a report
	Version  string
	Checking bool
	Problems []Problem // of the last check, if it gave no report
}

// Problem is a reason why the proof cannot be checked.
type Problem struct {
	Position diag.Pos
	Message  string
	Lines    []listing.Line // around the position
}

// page is one view in its frame.
type page struct {
	Live
	Title, Tab string
	Main       template.HTML // the output of the view's template
	ID         string        // in a file, where it stands
	Others     bool          // the file has other proofs
}

// Renderer writes the pages of a running server.
type Renderer struct{ templates *template.Template }

// NewRenderer parses the templates.
func NewRenderer() *Renderer {
	return &Renderer{parse(true, func(r route) string { return "/" + string(r) })}
}

// Page is the page at an address, and its HTTP status. An error is a fault in the checker, or that of ctx.
func (r *Renderer) Page(ctx context.Context, live Live, address *url.URL) ([]byte, int, error) {
	p, status := &page{Live: live}, http.StatusOK
	name := cmp.Or(strings.TrimPrefix(address.Path, "/"), "overview")
	err := p.fill(ctx, r.templates, name, address.Query())
	if errors.Is(err, errNotFound) || errors.Is(err, stepper.ErrBadRequest) {
		if status, p.Title = http.StatusNotFound, "Not found"; !errors.Is(err, errNotFound) {
			status = http.StatusBadRequest
		}
		p.Main, err = execute(r.templates, "missing", err.Error())
	}
	if err != nil {
		return nil, 0, err
	}
	whole, err := execute(r.templates, "served", p)
	return []byte(whole), status, err
}

func (p *page) fill(ctx context.Context, t *template.Template, name string, query url.Values) (err error) {
	v, known := views[name]
	if !known {
		return notFound("page", name)
	}
	if p.Tab = v.tab; p.Site == nil {
		p.Title = "No report yet"
		p.Main, err = execute(t, "waiting", p)
		return err
	}
	var body any
	if p.Title, body, err = v.build(p.Site, ctx, query); err == nil {
		p.Main, err = execute(t, name, body)
	}
	return err
}

func execute(t *template.Template, name string, data any) (template.HTML, error) {
	var out bytes.Buffer
	err := t.ExecuteTemplate(&out, name, data)
	return template.HTML(out.String()), err // the template has escaped it
}

// count writes a number with its noun.
func count(number any, noun string) string {
	digits := fmt.Sprint(number)
	if digits != "1" {
		noun += "s"
	}
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits + " " + noun
}

func brief(pos diag.Pos) string {
	if pos.Line == 0 {
		return ""
	}
	return filepath.Base(pos.File) + ":" + strconv.Itoa(pos.Line)
}

func headline(o *report.Obligation) string { return cmp.Or(o.Message, o.Claim) }
