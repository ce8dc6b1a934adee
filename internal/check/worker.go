package check

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/movercheck/movercheck/internal/engine"
)

// longestJob is a backstop: the check has the time limit, and a job ends when its check does.
const longestJob = 7 * 24 * time.Hour

// plansKept is how many checks a worker can serve in turn without loading a model again.
const plansKept = 8

// Worker decides the jobs that checks submit, for the proofs below the working directory.
type Worker struct {
	Options Options // for Memory and Cache; a job sets what can change a verdict

	mu     sync.Mutex
	recent []*assignment
	memory *engine.Budget // which all its jobs share
}

// assignment is a worker's own copy of a check. Its tasks are only read.
type assignment struct {
	run, digest string
	prepare     sync.Once
	options     Options
	units       []unit
	err         error
}

// Decide does one job of a run. An error means that this worker cannot.
func (w *Worker) Decide(ctx context.Context, run string, text []byte) (_ []byte, err error) {
	defer recoverInto(&err)
	var j job
	if err := json.Unmarshal(text, &j); err != nil || j.Version != jobVersion || !slices.Contains(Engines, j.Engine) {
		return nil, errors.New("the job is damaged, or comes from another version of movercheck")
	}
	a := w.assignment(run, j.Digest)
	if a.prepare.Do(func() { a.err = a.load(context.WithoutCancel(ctx), w.Options, j.order) }); a.err != nil {
		return nil, a.err
	}
	i := slices.IndexFunc(a.units, func(u unit) bool { return u[0].entry.ID == j.ID && u[0].entry.Part == j.Part && u[0].needsEngine() })
	if i < 0 {
		return nil, fmt.Errorf("%s has no obligation %q", j.Proof, j.ID)
	}
	slog.Info("deciding", "proof", j.Proof, "id", j.ID, "part", j.Part)
	ctx, stop := a.options.limit(ctx, 0)
	defer stop()
	pool, reply := newPool(ctx, a.options), answer{Version: jobVersion}
	pool.budget = w.budget(ctx, a.options)
	for _, t := range a.units[i] {
		t = t.twin()
		found, err := pool.findWithinLimits(t)
		if err != nil {
			return nil, fmt.Errorf("deciding %s: %w", t.entry.ID, err)
		}
		reply.Findings = append(reply.Findings, t.pack(found))
	}
	return json.Marshal(reply)
}

func (w *Worker) budget(ctx context.Context, options Options) *engine.Budget {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.memory == nil {
		w.memory = engine.NewBudget(ctx, options.Memory, options.Cores)
	}
	return w.memory.Until(ctx)
}

// assignment is new for each run, so that a change to the checkout is seen.
func (w *Worker) assignment(run, digest string) *assignment {
	w.mu.Lock()
	defer w.mu.Unlock()
	if i := slices.IndexFunc(w.recent, func(a *assignment) bool { return a.run == run && a.digest == digest }); i >= 0 {
		return w.recent[i]
	}
	w.recent = append([]*assignment{{run: run, digest: digest}}, w.recent[:min(len(w.recent), plansKept-1)]...)
	return w.recent[0]
}

func (a *assignment) load(ctx context.Context, options Options, r order) error {
	path := filepath.FromSlash(r.Proof)
	if !isFileHere(path) {
		return fmt.Errorf("a worker has no file %q below its working directory", r.Proof)
	}
	options.Scope, options.NoReduce, options.Engine = r.Scope, r.NoReduce, r.Engine
	if options.Fuzz, options.SMT = r.Fuzz, (SMTOptions{Solver: r.Solver}); r.NoCache {
		options.Cache = ""
	}
	options = options.withDefaults()
	plans, err := makePlans(ctx, []string{path}, options)
	if err != nil {
		// The error may quote the file, which is not for whoever can send a job.
		slog.Warn("cannot load a proof", "error", err)
		return fmt.Errorf("a worker cannot load %s; its log says why", r.Proof)
	}
	if digest, err := plans[0].digest(options); err != nil || digest != r.Digest {
		return fmt.Errorf("a worker's %s, its model or its movercheck differs from the check's", r.Proof)
	}
	options.Timeout = longestJob
	a.options, a.units = options, units(plans[0].tasks)
	return nil
}

// isFileHere follows no link and no ".." out of the working directory.
func isFileHere(path string) bool {
	root, err := os.OpenRoot(".")
	if err != nil {
		return false
	}
	defer func() { _ = root.Close() }()
	info, err := root.Stat(path)
	return err == nil && info.Mode().IsRegular()
}
