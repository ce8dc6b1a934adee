package explore

import (
	"cmp"
	"context"
	"crypto/rand"
	"sync"
	"time"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/explore/site"
)

// settling is how long the files have to be left alone after a change, since a save is often several.
const settling = 100 * time.Millisecond

// inspector checks the proof once.
type inspector func(ctx context.Context, progress func(line string)) (*check.Checked, error)

// session is the latest that is known of a proof.
type session struct {
	proof   string
	inspect inspector
	log     func(line string)

	mutex sync.Mutex
	state state
}

type state struct {
	site.Live
	activity string
	outdated chan struct{} // closed when another state takes its place
}

func newSession(proof string, inspect inspector, log func(string)) *session {
	first := state{Live: site.Live{File: proof, Version: rand.Text(), Checking: true}, activity: checking, outdated: make(chan struct{})}
	return &session{proof: proof, inspect: inspect, log: log, state: first}
}

const checking = "Checking…"

func (s *session) now() state {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.state
}

func (s *session) update(change func(*state)) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	close(s.state.outdated)
	s.state.outdated = make(chan struct{})
	change(&s.state)
}

// follow checks the proof now and after each save, until ctx ends. A save ends the check that is under way.
func (s *session) follow(ctx context.Context) error {
	files, err := watch(s.proof)
	if err != nil {
		return err
	}
	defer files.close()
	for ctx.Err() == nil {
		current, cancel := context.WithCancel(ctx)
		var running sync.WaitGroup
		files.refresh()
		running.Go(func() { s.check(current, files) })
		files.awaitChange(ctx, 0)
		cancel()
		running.Wait()
		s.update(func(now *state) { now.Checking, now.activity, now.Version = true, checking, rand.Text() })
		for files.awaitChange(ctx, settling) {
			continue
		}
	}
	return nil
}

func (s *session) check(ctx context.Context, files *watcher) {
	checked, err := s.inspect(ctx, func(line string) { s.update(func(now *state) { now.activity = cmp.Or(line, checking) }) })
	if ctx.Err() != nil {
		return // what it found is about files that have changed since
	}
	live, activity := site.Live{File: s.proof, Site: s.now().Site, Version: rand.Text()}, ""
	if err != nil {
		files.learnFromError(err)
		live.Problems, activity = problemsOf(err, files.isShown), "The proof cannot be checked. The top of the page says why."
		s.log(err.Error())
	} else {
		files.learnModel(site.ModelFolder(checked))
		live.Site = site.New(checked)
		s.log(s.proof + ": " + checked.Report.Conclusion())
	}
	s.update(func(now *state) { now.Live, now.activity = live, activity })
}
