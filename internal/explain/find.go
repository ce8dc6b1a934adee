package explain

import (
	"context"
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/obligation"
)

// Find checks a proof, and picks the obligation with an id. It refuses an unknown id before it decides anything.
func Find(ctx context.Context, path, id string, options check.Options) (*check.Checked, check.Item, error) {
	ids, err := check.IDs(ctx, path, options)
	if err == nil && len(ids) > 0 && !slices.Contains(ids, id) {
		err = unknown(path, id, ids)
	}
	if err != nil {
		return nil, check.Item{}, err
	}
	all, err := check.Inspect(ctx, []string{path}, options)
	if err != nil {
		return nil, check.Item{}, err
	}
	checked := all[0]
	// A proof that could not be set up in time has one obligation, which says so.
	i := slices.IndexFunc(checked.Items, func(item check.Item) bool { return item.Entry.ID == id || checked.Model == nil })
	if i < 0 {
		return nil, check.Item{}, diag.Errorf(diag.Pos{File: path}, "there is no obligation %q", id)
	}
	return checked, checked.Items[i], nil
}

// FirstRefuted checks a proof, and picks the refuted obligation to mend first.
func FirstRefuted(ctx context.Context, path string, options check.Options) (*check.Checked, check.Item, error) {
	all, err := check.Inspect(ctx, []string{path}, options)
	if err != nil {
		return nil, check.Item{}, err
	}
	for _, item := range all[0].Items {
		if item.Entry.Verdict == obligation.Refuted {
			return all[0], item, nil
		}
	}
	return nil, check.Item{}, diag.Errorf(diag.Pos{File: path}, "the verdict is %s, so there is no counterexample", all[0].Report.Verdict)
}

// longestID keeps the search for the nearest id quick.
const longestID = 1000

func unknown(path, id string, ids []string) error {
	id = id[:min(len(id), longestID)]
	if strings.HasPrefix(id, "unreduced/") && !strings.HasPrefix(ids[0], "unreduced/") {
		return diag.Errorf(diag.Pos{File: path}, "%q is a search of the real actions; add --no-reduce", id)
	}
	// A part of an id, such as one without its layer, is nearer to the whole than any spelling distance tells.
	if longer := slices.DeleteFunc(slices.Clone(ids), func(known string) bool { return !strings.Contains(known, id) }); len(longer) > 0 {
		ids = longer
	}
	return diag.Errorf(diag.Pos{File: path}, "there is no obligation %q; %s", id, diag.Suggest(id, ids))
}
