package prooffile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/movercheck/movercheck/internal/diag"
)

var (
	// claimKeys may stand in a layer, or at the top level of a proof with one layer.
	claimKeys = []string{"invariants", "hide", "always", "idempotent", "abstract", "movers", "refines", "linearizable"}
	layerKeys = append([]string{"name"}, claimKeys...)

	moverKinds       = []string{"right", "left", "both", "none"}
	layerNamePattern = regexp.MustCompile(`^[\pL\pM\p{Nd}_-]+$`)
)

// readLayers returns a file's layers. If it extends a proof, they are base with its changes.
func readLayers(root *node, base []Layer) (layers []Layer, err error) {
	list := root.get("layers").value
	claim := slices.IndexFunc(root.entries, func(e entry) bool { return slices.Contains(claimKeys, e.key.Text) })
	if claim >= 0 {
		key := root.entries[claim].key
		if list != nil {
			return nil, diag.Errorf(key.Pos, "%s cannot stand at the top level beside layers; move it into a layer", key.Text)
		}
		if len(base) > 1 {
			return nil, diag.Errorf(key.Pos, "the base proof has %d layers, so %s must say which it changes; write `layers: [{name: %s, %s: ...}]`",
				len(base), key.Text, base[0].Name, key.Text)
		}
	}
	switch {
	case list == nil:
		if layers = base; base == nil {
			layers = []Layer{{Name: defaultLayerName(0), Pos: root.entries[max(claim, 0)].key.Pos}}
		}
		err = layers[0].setClaims(root)
	case list.kind != listKind:
		err = list.mismatch("layers", "a list of layers")
	case len(list.items) == 0:
		err = diag.Errorf(list.pos, "layers is empty; add a layer, or remove the key")
	default:
		layers, err = readLayerList(list.items, base)
	}
	if err != nil {
		return nil, err
	}
	return layers, checkLayers(layers)
}

func defaultLayerName(index int) string { return fmt.Sprintf("layer%d", index+1) }

func readLayerList(items []*node, base []Layer) ([]Layer, error) {
	layers := base
	seen := map[string]bool{}
	for i, item := range items {
		if err := item.checkKeys("a layer", layerKeys); err != nil {
			return nil, err
		}
		name, err := layerName(item, i, base)
		if err != nil {
			return nil, err
		}
		if seen[name.Text] {
			return nil, diag.Errorf(name.Pos, "two layers are named %s; give each a name of its own", shown(name.Text))
		}
		seen[name.Text] = true
		index := i
		if base == nil {
			layers = append(layers, Layer{Name: name.Text, Pos: item.pos})
		} else if index = slices.Index(layerNames(base), name.Text); index < 0 {
			return nil, diag.Errorf(name.Pos, "the base proof has no layer %s; %s", shown(name.Text), diag.Suggest(name.Text, layerNames(base)))
		}
		if err := layers[index].setClaims(item); err != nil {
			return nil, err
		}
	}
	return layers, nil
}

func layerName(item *node, index int, base []Layer) (Name, error) {
	value := item.get("name").value
	switch {
	case value == nil && base == nil:
		return Name{Text: defaultLayerName(index), Pos: item.pos}, nil
	case value == nil:
		return Name{}, diag.Errorf(item.pos, "this layer must name the layer of the base proof that it changes; add `name:` with one of %s",
			strings.Join(layerNames(base), ", "))
	case value.kind != scalarKind || len(value.text) > maxKeyBytes || !layerNamePattern.MatchString(value.text):
		return Name{}, value.mismatch("a layer's name", "a word of letters, digits, - and _")
	}
	// An accent may be saved apart from its letter, and the name is still the same.
	return Name{Text: norm.NFC.String(value.text), Pos: value.pos}, nil
}

func layerNames(layers []Layer) []string {
	names := make([]string, len(layers))
	for i := range layers {
		names[i] = layers[i].Name
	}
	return names
}

// setClaims replaces each claim that the map gives. Its other keys are not a layer's business.
func (l *Layer) setClaims(m *node) (err error) {
	for _, e := range m.entries {
		switch e.key.Text {
		case "invariants":
			l.Invariants, err = claimedNames(e)
		case "hide":
			l.Hide, err = claimedNames(e)
		case "always":
			l.Always, err = claimedNames(e)
		case "idempotent":
			l.Idempotent, err = clearableNames(e)
		case "abstract":
			l.Abstract, err = claimedPairs(e, "{Action: Abstraction}")
		case "movers":
			l.Movers, err = claimedMovers(e)
		case "refines":
			l.Refines, err = claimedPairs(e, "{Procedure: Specification}")
		case "linearizable":
			l.Linearizable, err = claimedPairs(e, "{Operation: Specification}")
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func claimedNames(e entry) ([]Name, error) {
	if e.value.isEmptyCollection() {
		return nil, nil
	}
	return e.value.names(e.key.Text)
}

func claimedPairs(e entry, example string) ([]Pair, error) {
	if e.value.isEmptyCollection() {
		return nil, nil
	}
	return e.value.pairs(e.key.Text, example)
}

func claimedMovers(e entry) ([]Pair, error) {
	movers, err := claimedPairs(e, "{Action: right}")
	for i, mover := range movers {
		movers[i].Value.Text = strings.ToLower(mover.Value.Text)
		if !slices.Contains(moverKinds, movers[i].Value.Text) {
			return nil, diag.Errorf(mover.Value.Pos, "a mover is right, left, both or none, not %s; %s",
				shown(mover.Value.Text), diag.Suggest(mover.Value.Text, moverKinds))
		}
	}
	return movers, err
}

func checkLayers(layers []Layer) error {
	for i := range layers {
		layer := &layers[i]
		if len(layer.Hide) > 0 && len(layer.Refines) == 0 {
			return diag.Errorf(layer.Hide[0].Pos, "hide needs refines in the same layer; add refines, or write `hide: []`")
		}
		if len(layer.Linearizable) > 0 && i != len(layers)-1 {
			return diag.Errorf(layer.Linearizable[0].Key.Pos, "linearizable is allowed only in the last layer; move it to %s", layers[len(layers)-1].Name)
		}
	}
	return nil
}
