package check

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/movercheck/movercheck/gen"
	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/front"
	"github.com/movercheck/movercheck/internal/genfile"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
	"github.com/movercheck/movercheck/internal/prooffile"
	"github.com/movercheck/movercheck/internal/report"
)

// Code makes the generated code of a proof, for the folder out or else the
// proof's own. It checks no claim and writes nothing.
func Code(ctx context.Context, path, out string) (*genfile.File, error) {
	return CodeFrom(ctx, &front.Loader{}, path, out)
}

// CodeFrom is Code with a loader that proofs of one model can share.
func CodeFrom(ctx context.Context, loader *front.Loader, path, out string) (_ *genfile.File, err error) {
	defer recoverInto(&err)
	source, err := prooffile.Read(path)
	if err != nil {
		return nil, err
	}
	if len(source.Expect) > 0 {
		return nil, diag.Errorf(source.Expect[0].Pos, "cannot generate code: this proof expects to be refuted")
	}
	file, err := genfile.For(source, out)
	if err != nil {
		return nil, err
	}
	r := request(source)
	model, err := loader.Load(ctx, r)
	if err != nil {
		return nil, err
	}
	p := &plan{report: &report.Proof{}}
	if err := p.instantiate(model, source, nil); err != nil {
		return nil, err
	}
	in := gen.Input{Package: file.Package, Header: header(model, source, p), Model: model, Proof: p.instances[0].Proof, Scope: p.instances[0].Real.Scope}
	if source.Unreduced {
		in.Proof = withoutClaims(in.Proof)
	}
	if file.Source, err = gen.Generate(in); err != nil {
		return nil, err
	}
	// Helpers read better as functions, but a call hides which of its arguments is ghost, so that may fail.
	r.KeepHelpers, r.Predicates = true, nil
	if in.Model, err = loader.Load(ctx, r); err == nil && in.Model.Digest == model.Digest {
		in.Scope = rebind(in.Scope, in.Model)
		if readable, err := gen.Generate(in); err == nil {
			file.Source = readable
		}
	}
	file.Digest = digest(model, source)
	return file, cmp.Or(ctx.Err(), file.Fits())
}

// withoutClaims forgets what a search of the real actions has not shown.
func withoutClaims(proof *program.Proof) *program.Proof {
	bare := *proof
	bare.Layers = nil
	for _, l := range proof.Layers {
		layer := *l
		layer.Idempotent, bare.Layers = nil, append(bare.Layers, &layer)
	}
	return &bare
}

// rebind gives a scope to the types of another load of the same model.
func rebind(scope ir.Scope, model *ir.Model) ir.Scope {
	rebound := ir.Scope{}
	for t, domain := range scope {
		if same := model.Scalars[t.Name]; same != nil {
			rebound[same] = domain
		}
	}
	return rebound
}

func digest(model *ir.Model, source *prooffile.Proof) string { return model.Digest + source.Digest }

func header(model *ir.Model, source *prooffile.Proof, p *plan) []string {
	lines := []string{"// Model: sha256:" + model.Digest, "// Proof: sha256:" + source.Digest}
	for _, scope := range p.report.Scopes {
		lines = append(lines, "// Holds for: "+strings.Join(each(scope, func(r report.Range) string { return r.Type + ": " + r.Values }), "; "))
	}
	proof := p.instances[0].Proof
	if r := proof.Replicated; r != nil {
		lines = append(lines, fmt.Sprintf("// Searched with: %d replicas; %d operations", r.Settings.Replicas, r.Settings.Operations))
	} else if len(proof.Last().Operations) > 0 || source.Unreduced {
		lines = append(lines, fmt.Sprintf("// Searched with: each client's calls: %v", describeClients(proof, proof.Search).Calls))
	}
	return lines
}

// Generate checks proofs and writes their code. It writes nothing unless they all hold.
func Generate(ctx context.Context, paths []string, out string, options Options) (*report.Report, []*genfile.File, error) {
	if options.Engine == fuzzEngine {
		return nil, nil, diag.Errorf(diag.Pos{}, "code is generated only from a proof that holds, and the fuzz engine only tests")
	}
	paths, err := prooffile.FindGenerating(paths)
	if err != nil {
		return nil, nil, err
	}
	files, err := codes(ctx, paths, out)
	if err != nil {
		return nil, nil, err
	}
	found, err := Run(ctx, paths, options)
	if err != nil || found.Outcome() != obligation.Holds {
		return found, nil, err
	}
	after, err := codes(ctx, paths, out)
	if err != nil {
		return nil, nil, err
	}
	for i, file := range files {
		if file.Digest != after[i].Digest {
			return nil, nil, diag.Errorf(diag.Pos{File: paths[i]}, "the model or the proof changed while it was being checked; run gen again")
		}
	}
	for _, file := range files {
		if err := file.Write(); err != nil {
			return nil, nil, err
		}
	}
	return found, files, nil
}

func codes(ctx context.Context, paths []string, out string) ([]*genfile.File, error) {
	files, written := make([]*genfile.File, len(paths)), map[string]string{}
	for i, path := range paths {
		var err error
		if files[i], err = Code(ctx, path, out); err != nil {
			return nil, err
		}
		if other, taken := written[files[i].Path]; taken {
			return nil, diag.Errorf(diag.Pos{File: path}, "%s has the same folder for its code; give each proof its own", other)
		}
		written[files[i].Path] = path
	}
	return files, nil
}
