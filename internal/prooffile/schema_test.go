package prooffile

import (
	"bytes"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/goccy/go-yaml"
	"github.com/santhosh-tekuri/jsonschema/v6"
)

func compileSchema(t *testing.T) *jsonschema.Schema {
	t.Helper()
	compiler := jsonschema.NewCompiler()
	document, err := jsonschema.UnmarshalJSON(strings.NewReader(Schema))
	if err == nil {
		err = compiler.AddResource("proof.schema.json", document)
	}
	if err != nil {
		t.Fatal(err)
	}
	return compiler.MustCompile("proof.schema.json")
}

func validate(t *testing.T, schema *jsonschema.Schema, text []byte) error {
	t.Helper()
	asJSON, err := yaml.YAMLToJSON(text)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	value, err := jsonschema.UnmarshalJSON(bytes.NewReader(asJSON))
	if err != nil {
		t.Fatalf("%s: %v", asJSON, err)
	}
	return schema.Validate(value)
}

func TestSchemaAcceptsEveryShippedProof(t *testing.T) {
	schema := compileSchema(t)
	paths, err := Find([]string{"../../proofs", "testdata"})
	if err != nil {
		t.Fatal(err)
	}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err == nil {
			err = validate(t, schema, text)
		}
		if err != nil {
			t.Errorf("%s: %v", path, err)
		}
	}
}

func TestSchemaHasTheReadersKeys(t *testing.T) {
	top := compileSchema(t)
	for _, test := range []struct {
		schema *jsonschema.Schema
		keys   []string
	}{
		{top, append([]string{schemaKey}, proofKeys...)},
		{top.Properties["layers"].Items.(*jsonschema.Schema).Ref, layerKeys},
		{top.Properties["search"].AllOf[0].Ref, searchKeyNames},
		{top.Properties["replicated"].AnyOf[0].Ref, replicatedKeys},
	} {
		got, want := slices.Sorted(maps.Keys(test.schema.Properties)), slices.Compact(slices.Sorted(slices.Values(test.keys)))
		if !slices.Equal(got, want) {
			t.Errorf("proof.schema.json has the keys\n%v\nand the reader\n%v", got, want)
		}
	}
}

// Each key gets each value, and the schema must take just those that the reader does.
func TestSchemaAgreesWithTheReader(t *testing.T) {
	schema := compileSchema(t)
	values := slices.Concat(
		[]string{"A", "[A, B]", "[A, A]", "[[A]]", "{A: B}", "{A: [B]}", "{A: 3}", "{A: '3'}", "{A: -1..3}", "{A: []}", "[{A: 2}]", "[{}]", "[]", "{}", "''", "null"},
		[]string{"true", "false", "'True'", "-1", "0", "1", "2", "'2'", "[1, [A, B]]", "Causal", "{A: Right}"},
		each([]int{maxMailbox, maxRestarts, maxClients, maxOperations, maxSteps, MaxReplicas, maxCalls}, func(n int) string { return fmt.Sprint(n) }),
		each([]int{maxMailbox, maxRestarts, maxClients, maxOperations, maxSteps, MaxReplicas, maxCalls}, func(n int) string { return fmt.Sprint(n + 1) }),
		each(moverKinds, func(kind string) string { return "{A: " + kind + "}" }),
		Deliveries,
	)
	places := slices.Concat(
		each(proofKeys, func(key string) string { return key + ": %s" }),
		each(layerKeys, func(key string) string { return "layers: [{" + key + ": %s}]" }),
		each(searchKeyNames, func(key string) string { return "search: {" + key + ": %s}" }),
		each(replicatedKeys[1:], func(key string) string { return "replicated: {delivery: fifo, " + key + ": %s}" }),
		[]string{"replicated: {delivery: %s}"},
	)
	for _, place := range places {
		if key, _, _ := strings.Cut(place, ":"); slices.Contains([]string{"version", "model", "extends", schemaKey}, key) {
			continue
		}
		for _, value := range values {
			line := fmt.Sprintf(place, value)
			_, readErr := load("/p.yaml", []byte(header+line), nil)
			schemaErr := validate(t, schema, []byte(header+line))
			switch {
			case (readErr == nil) == (schemaErr == nil):
			case readErr == nil && strings.ContainsAny(strings.NewReplacer("true", "0", "false", "0").Replace(value), "0123456789") && takesNames(place):
				// To the reader a number is a name, which no model has.
			case readErr != nil && (strings.Contains(readErr.Error(), "needs refines") || strings.Contains(readErr.Error(), "add `delivery:`")):
				// Another key, or a base proof, could mend these.
			default:
				t.Errorf("%s\nreader: %v\nschema: %v", line, readErr, schemaErr)
			}
		}
	}
}

func takesNames(place string) bool {
	for _, value := range []string{"A", "{A: B}"} {
		if _, err := load("/p.yaml", fmt.Appendf([]byte(header), place, value), nil); err == nil {
			return true
		}
	}
	return false
}
