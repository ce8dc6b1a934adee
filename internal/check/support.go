package check

import "context"

// Rules names the rules in the order of a report.
func Rules() []string { return each(rules, func(r rule) string { return r.name }) }

// RestsOn lists the obligations without which the item says nothing about the real program.
func (c *Checked) RestsOn(item Item) []Item {
	mine := &task{entry: item.Entry, layer: item.Layer, standsAlone: c.SearchesRealProgram(item)}
	var support []Item
	for _, other := range c.Items {
		if item.Proof != nil && mine.restsOn(&task{entry: other.Entry, layer: other.Layer}) {
			support = append(support, other)
		}
	}
	return support
}

// SearchesRealProgram reports whether the item belongs to no layer, and uses none of the proof's claims.
func (c *Checked) SearchesRealProgram(item Item) bool {
	return item.Proof != nil && (!c.Report.Reduced || item.Layer >= len(item.Proof.Layers))
}

// IDs lists a proof's obligations without deciding them. It is empty if the limits end first.
func IDs(ctx context.Context, path string, options Options) (ids []string, err error) {
	defer recoverInto(&err)
	plans, err := makePlans(ctx, []string{path}, options.withDefaults())
	if err != nil || plans[0].model == nil {
		return nil, err
	}
	return each(plans[0].tasks, func(t *task) string { return t.entry.ID }), nil
}
