package report_test

import (
	"bytes"
	"encoding/json"
	"os"
	"reflect"
	"testing"

	"github.com/movercheck/movercheck/internal/report"
)

// Programs read version 1, so its fields may never go, or change their names or
// types. The fixture gives each a value somewhere, though no real report
// has them all at once. Add to it, but do not edit it to suit the code.
func TestVersion1KeepsItsFields(t *testing.T) {
	fixture, err := os.ReadFile("testdata/version1.json")
	if err != nil {
		t.Fatal(err)
	}
	var r report.Report
	decode(t, fixture, &r)
	if r.Version != report.Version {
		t.Errorf("the fixture has version %d, and reports have %d", r.Version, report.Version)
	}
	var written bytes.Buffer
	if err := r.WriteJSON(&written); err != nil {
		t.Fatal(err)
	}
	var want, got any
	decode(t, fixture, &want)
	decode(t, written.Bytes(), &got)
	wantWithin(t, "report", want, got)
}

// A field that the fixture lacks could be lost without a test failing.
func TestFixtureHasEveryField(t *testing.T) {
	fixture, err := os.ReadFile("testdata/version1.json")
	if err != nil {
		t.Fatal(err)
	}
	var r report.Report
	decode(t, fixture, &r)
	set := map[string]bool{}
	noteFields(reflect.ValueOf(r), set)
	for field, isSet := range set {
		if !isSet {
			t.Errorf("add %s to the fixture", field)
		}
	}
}

func TestVersion1KeepsItsStepKinds(t *testing.T) {
	for kind, want := range map[report.StepKind]string{
		report.Acts: "action", report.Lands: "late-action", report.Calls: "call", report.Returns: "return",
		report.GivesUp: "give-up", report.Interferes: "other-threads", report.Waits: "wait", report.Rests: "rest",
		report.Repeats: "cycle", report.Tells: "remark",
	} {
		if string(kind) != want {
			t.Errorf("the kind %q has become %q", want, kind)
		}
	}
}

func decode(t *testing.T, text []byte, into any) {
	t.Helper()
	if err := json.Unmarshal(text, into); err != nil {
		t.Fatal(err)
	}
}

// wantWithin compares two JSON values, of which got may have more fields.
func wantWithin(t *testing.T, path string, want, got any) {
	t.Helper()
	switch want := want.(type) {
	case map[string]any:
		fields, _ := got.(map[string]any)
		for name, value := range want {
			if _, kept := fields[name]; kept {
				wantWithin(t, path+"."+name, value, fields[name])
			} else {
				t.Errorf("%s.%s is gone", path, name)
			}
		}
	case []any:
		items, _ := got.([]any)
		if len(items) != len(want) {
			t.Errorf("%s is %v, want %v", path, got, want)
			return
		}
		for i := range want {
			wantWithin(t, path+"[]", want[i], items[i])
		}
	default:
		if got != want {
			t.Errorf("%s is %v, want %v", path, got, want)
		}
	}
}

// noteFields records, for each field of each struct in v, whether it is set anywhere.
func noteFields(v reflect.Value, set map[string]bool) {
	switch v.Kind() {
	case reflect.Pointer:
		noteFields(v.Elem(), set)
	case reflect.Slice, reflect.Map:
		for _, item := range v.Seq2() {
			noteFields(item, set)
		}
	case reflect.Struct:
		for field, value := range v.Fields() {
			if field.IsExported() && field.Tag.Get("json") != "-" {
				name := v.Type().Name() + "." + field.Name
				set[name] = set[name] || !value.IsZero()
				noteFields(value, set)
			}
		}
	}
}
