package site

import (
	"context"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"time"

	"github.com/movercheck/movercheck/internal/check"
)

// maxPages is how many pages of each kind a file has for one proof: of obligations that
// pass, of those that do not, and of pairs that have none. The lists have them all.
const maxPages = 400

// examplesTime is how long a file may spend on one proof's worked examples. Later pages have none.
const examplesTime = 30 * time.Second

// WriteFile writes the proofs' pages as one document that needs nothing else. It has no stepper.
func WriteFile(ctx context.Context, w io.Writer, proofs []*check.Checked) error {
	c := &crawler{}
	t := parse(false, c.href)
	var pages []*page
	for i, checked := range proofs {
		found, err := c.crawl(ctx, t, i, checked)
		if err != nil {
			return err
		}
		for _, p := range found {
			p.Others = len(proofs) > 1
			// The frame has links too, so it is made while the crawler is at this proof.
			if p.Main, err = execute(t, "framed", p); err != nil {
				return err
			}
		}
		pages = append(pages, found...)
	}
	return t.ExecuteTemplate(w, "file", map[string]any{
		"Proofs": proofs, "Pages": pages, "MaxPages": maxPages, "Style": template.CSS(Style), "Script": template.JS(Script),
		"Policy": fmt.Sprintf("default-src 'none'; base-uri 'none'; form-action 'none'; img-src data:; style-src '%s'; script-src '%s'", hash(Style), hash(Script)),
	})
}

func hash(text string) string {
	sum := sha256.Sum256([]byte(text))
	return "sha256-" + base64.StdEncoding.EncodeToString(sum[:])
}

// crawler finds a proof's pages by the links of those that it has made, so that none dangles.
type crawler struct {
	site   *Site
	prefix string
	queue  []route
	known  map[route]bool
	kinds  map[string]int
}

func (c *crawler) crawl(ctx context.Context, t *template.Template, number int, checked *check.Checked) (pages []*page, _ error) {
	ctx, stop := context.WithTimeout(ctx, examplesTime)
	defer stop()
	*c = crawler{site: New(checked), prefix: fmt.Sprintf("%d/", number), known: map[route]bool{}, kinds: map[string]int{}}
	c.href("overview")
	if c.site.Model != nil {
		c.href("movers")
		c.href("procedures")
	}
	c.href("obligations")
	for ; len(c.queue) > 0; c.queue = c.queue[1:] {
		p := &page{Live: Live{File: checked.Report.File, Site: c.site}, ID: c.prefix + string(c.queue[0])}
		name, query := c.queue[0].split()
		if err := p.fill(ctx, t, name, query); err != nil {
			return nil, err
		}
		pages = append(pages, p)
	}
	return pages, nil
}

func (c *crawler) href(r route) string {
	if !c.known[r] {
		name, query := r.split()
		if name == "obligation" || name == "pair" {
			if item, found := c.site.items[query.Get("id")]; found && !item.Entry.Verdict.Passes() {
				name = "failure"
			}
			if c.kinds[name]++; c.kinds[name] > maxPages {
				return "#omitted"
			}
		}
		c.known[r], c.queue = true, append(c.queue, r)
	}
	return "#" + c.prefix + string(r)
}
