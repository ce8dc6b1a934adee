package testgen

import (
	"bytes"
	"context"
	"fmt"
	"go/build/constraint"
	"path/filepath"
	"strconv"
	"strings"
	"unicode"

	"github.com/dave/jennifer/jen"
	"golang.org/x/tools/imports"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/report"
)

const (
	rootPath    = "github.com/movercheck/movercheck"
	actionsPath = rootPath + "/actions"
)

// generator writes the test of one counterexample.
type generator struct {
	Request
	path, pkg string
	proof     string     // relative to the test, where that can be
	replay    []jen.Code // the body of a function that returns the fault; nil if plain Go cannot show it
}

func newGenerator(ctx context.Context, r Request) (*generator, error) {
	if e := r.Item.Entry; e.Verdict != obligation.Refuted {
		return nil, diag.Errorf(diag.Pos{File: r.Checked.Report.File}, "%s is not refuted, so it has no counterexample to write as a test", e.ID)
	}
	pkg, isModel, err := home(ctx, r)
	if err != nil {
		return nil, err
	}
	g := &generator{Request: r, path: filepath.Join(pkg.Dir, fileName(r)), pkg: pkg.Name, proof: r.Checked.Source.Path}
	if relative, err := filepath.Rel(resolved(pkg.Dir), filepath.Join(resolved(filepath.Dir(g.proof)), filepath.Base(g.proof))); err == nil {
		g.proof = relative
	}
	if g.proof = filepath.ToSlash(g.proof); isModel {
		g.replay = replayOf(r)
	}
	return g, nil
}

// resolved follows links, since ".." does.
func resolved(dir string) string {
	if target, err := filepath.EvalSymlinks(dir); err == nil {
		return target
	}
	return dir
}

func (g *generator) suffix() string {
	var name strings.Builder
	for _, word := range words(g.Request) {
		letters := []rune(word)
		name.WriteString(string(unicode.ToUpper(letters[0])) + string(letters[1:]))
	}
	return name.String()
}

func (g *generator) testName() string { return "TestCounterexample" + g.suffix() }

func (g *generator) render(f form) ([]byte, error) {
	file := jen.NewFile(g.pkg)
	file.ImportNames(map[string]string{rootPath: "movercheck", actionsPath: "actions"})
	replay, e := "replay"+g.suffix(), g.Item.Entry
	ask := jen.Qual(rootPath, "TestObligation").Call(jen.Id("t"), g.options(), jen.Lit(g.proof), jen.Lit(e.ID))
	whileFaulty := func(then ...jen.Code) jen.Code {
		return jen.If(jen.Err().Op(":=").Id(replay).Call(), jen.Err().Op("!=").Nil()).Block(then...)
	}
	tell := func(method string) jen.Code {
		return jen.Id("t").Dot(method).Call(jen.Lit("%s\n%v"), jen.Lit(e.Message), jen.Err())
	}
	var body jen.Code = ask
	closing := "Plain calls of the model cannot show this, so the test asks the checker."
	switch {
	case f.replays && f.asks:
		body = whileFaulty(tell("Logf"), jen.Comment("The model still does this, but the mend may lie in the proof."), ask)
		closing = ""
	case f.replays:
		body = whileFaulty(tell("Fatalf"))
		closing = "The test runs the model alone. If you mend the proof file or a directive instead, delete it."
	}
	var doc report.Sheet
	doc.Paragraph("", fmt.Sprintf("%s fails until this counterexample to %s in %s is mended:", g.testName(), e.ID, g.proof))
	comment(file, doc.String()+"\n\t"+strings.ReplaceAll(e.Text(), "\n", "\n\t")+"\n\n"+closing)
	file.Func().Id(g.testName()).Params(jen.Id("t").Op("*").Qual("testing", "T")).Block(body)
	if f.replays {
		file.Line().Func().Id(replay).Params().Error().Block(g.replay...)
	}
	var source bytes.Buffer
	if err := file.Render(&source); err != nil {
		return nil, err
	}
	return imports.Process(g.path, source.Bytes(), &imports.Options{Comments: true, TabIndent: true, TabWidth: 8, FormatOnly: true})
}

func (g *generator) options() jen.Code {
	set := jen.Dict{}
	if o := g.Options; len(o.Scope) > 0 {
		set[jen.Id("Scope")] = jen.Index().String().ValuesFunc(func(list *jen.Group) {
			for _, entry := range o.Scope {
				list.Lit(entry)
			}
		})
	}
	if g.Options.NoReduce {
		set[jen.Id("NoReduce")] = jen.True()
	}
	if engine := g.Options.Engine; engine != "" && engine != check.Engines[0] {
		set[jen.Id("Engine")] = jen.Lit(engine)
	}
	if timeout := g.Options.Timeout; timeout > check.DefaultTimeout {
		set[jen.Id("Timeout")] = jen.Lit(int(timeout.Seconds())).Op("*").Qual("time", "Second")
	}
	return jen.Qual(rootPath, "Options").Values(set)
}

// comment writes text that can only be a comment: no directive, and nothing that Go forbids in a source file.
func comment(file *jen.File, text string) {
	for line := range strings.SplitSeq(strings.TrimSpace(text), "\n") {
		var safe strings.Builder
		for _, r := range line {
			if r == '\t' || unicode.IsPrint(r) {
				safe.WriteRune(r)
			} else {
				safe.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
			}
		}
		if line = "// " + safe.String(); constraint.IsPlusBuild(line) {
			line = strings.Replace(line, "+", `\+`, 1)
		}
		file.Comment(line)
	}
}
