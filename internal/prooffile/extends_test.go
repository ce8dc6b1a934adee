package prooffile

import (
	"fmt"
	"path/filepath"
	"testing"
)

const (
	oneLayer  = header + "refines: {P: S}\nhide: X\nalways: A\nexpect: gate\nreduce: false\nsweep: [{T: 1}]\nsearch: {clients: 1}\n"
	twoLayers = header + "layers: [{name: low, always: A}, {name: high}]\nsearch: {calls: [[W], [R]]}\n"
)

func readChild(t *testing.T, base, child string) (*Proof, error) {
	t.Helper()
	dir := t.TempDir()
	write(t, filepath.Join(dir, "base.yaml"), base)
	return Read(write(t, filepath.Join(dir, "sub", "child.yaml"), "version: 1\nextends: ../base.yaml\n"+child))
}

func TestExtends(t *testing.T) {
	for _, test := range []struct{ base, child, want string }{
		{oneLayer, "", "sweep T=1\nlayer layer1\nhide X\nalways A\nrefines P=S\nsearch [* *]\nunreduced"},
		{
			oneLayer, "hide: {}\nrefines: []\nalways: B\nsweep: [{U: 2}]\nreduce: true\nsearch: {calls: [1, 1, 1]}\nexpect: safety",
			"sweep U=2\nlayer layer1\nalways B\nsearch [*], [*], [*]\nexpect safety",
		},
		{
			twoLayers, "layers: [{name: high, always: C}, {name: low, invariants: I}]\nsearch: {give-up: false}",
			"layer low\ninvariants I\nalways A\nlayer high\nalways C\nsearch [W], [R]\npatient",
		},
		{
			header + "layers: [{name: café, always: A}]", "layers: [{name: cafe\u0301, always: B}]\nsearch: {clients: 1, calls: 1}",
			"layer café\nalways B\nsearch [*]",
		},
		{twoLayers, "search: {clients: 3, calls: 1}", "layer low\nalways A\nlayer high\nsearch [*], [*], [*]"},
	} {
		t.Run(test.child, func(t *testing.T) {
			p, err := readChild(t, test.base, test.child)
			wantProof(t, p, err, false, "model .\n"+test.want)
		})
	}
}

func TestModelIsRelativeToTheFileThatNamesIt(t *testing.T) {
	for child, want := range map[string]string{"": "..", "model: .": "."} {
		p, err := readChild(t, oneLayer, child)
		if err != nil {
			t.Fatal(err)
		}
		if filepath.Base(p.Path) != "child.yaml" || p.ModelDir != filepath.Join(filepath.Dir(p.Path), want) {
			t.Errorf("with %q, %s has its model in %s", child, p.Path, p.ModelDir)
		}
	}
}

func TestExtendsRefused(t *testing.T) {
	for _, test := range []struct{ base, child, want string }{
		{twoLayers, "always: B", "child.yaml:3:1: must say which it changes"},
		{twoLayers, "layers: [{name: hihg}]", "child.yaml:3:17: did you mean high?"},
		{twoLayers, "layers: [{always: B}]", "child.yaml:3:10: one of low, high"},
		{twoLayers, "layers: [{name: low}, {name: low}]", "child.yaml:3:30: two layers"},
		{twoLayers, "layers: [{name: low, linearizable: {A: B}}]", "child.yaml:3:37: only in the last layer"},
		{twoLayers, "search: {clients: 3}", "child.yaml:3:19: calls lists 2"},
		{oneLayer, "refines: {}", "base.yaml:4:7: hide needs refines"},
		{header + "alwys: A", "", "base.yaml:3:1: did you mean always?"},
		{"version: 1\nextends: sub/child.yaml", "", "base.yaml:2:10: cycle"},
		{"version: 1\nextends: base.yaml", "", "base.yaml:2:10: cycle"},
		{"version: 1\nextends: gone.yaml", "", `base.yaml:2:10: cannot extend "gone.yaml"`},
		{"version: 1\nextends: [a, b]", "", "base.yaml:2:10: one proof file"},
	} {
		t.Run(test.want, func(t *testing.T) {
			_, err := readChild(t, test.base, test.child)
			wantError(t, err, test.want)
		})
	}
}

func TestExtendsDepth(t *testing.T) {
	dir := t.TempDir()
	path := func(i int) string { return filepath.Join(dir, fmt.Sprintf("%d.yaml", i)) }
	write(t, path(0), header)
	for i := range maxExtends + 1 {
		write(t, path(i+1), fmt.Sprintf("version: 1\nextends: %d.yaml", i))
	}
	if _, err := Read(path(maxExtends)); err != nil {
		t.Error(err)
	}
	_, err := Read(path(maxExtends + 1))
	wantError(t, err, "1.yaml:2:10: more than 8 files deep")
}
