package report

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/obligation"
)

const sarifSchema = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"

// object is a JSON object of SARIF.
type object = map[string]any

// sarifRun is the one run of a SARIF log, as it is filled in.
type sarifRun struct {
	*sourceTree
	rules                  []string
	results, notifications []object
}

// WriteSARIF writes SARIF 2.1.0, with a result for each obligation that fails
// the build. Passes get none, since code scanning makes an alert of every result.
func (r *Report) WriteSARIF(w io.Writer) error {
	tree, err := findSourceTree()
	if err != nil {
		return err
	}
	run := sarifRun{sourceTree: tree, results: []object{}, notifications: []object{}}
	for _, proof := range r.Proofs {
		run.add(proof)
	}
	rules := []object{}
	for _, rule := range run.rules {
		rules = append(rules, sarifRule(rule))
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(object{"$schema": sarifSchema, "version": "2.1.0", "runs": []object{{
		"tool":               object{"driver": object{"name": "movercheck", "rules": rules}},
		"invocations":        []object{{"executionSuccessful": true, "toolExecutionNotifications": run.notifications}},
		"originalUriBaseIds": object{sourceRootID: object{"uri": tree.uri()}},
		"columnKind":         "unicodeCodePoints",
		"results":            run.results,
	}}})
}

func sarifRule(name string) object {
	about, help := "A proof obligation of the "+name+" rule", "`movercheck explain "+name+"` teaches this rule, with an example."
	if name == expectRule {
		about, help = "A proof is refuted as its file expects", "Mend the model or the proof, or change the proof's `expect`."
	}
	return object{"id": name, "shortDescription": sarifText(about), "fullDescription": sarifText(about + "."), "help": sarifText(help)}
}

// add tells the proof's verdict in a notification, which is where a pass that proves nothing shows.
func (s *sarifRun) add(proof *Proof) {
	level := "note"
	if proof.Shard == nil && proof.Outcome() != obligation.Holds || len(proof.Unchecked) > 0 {
		level = "warning"
	}
	s.notifications = append(s.notifications, object{
		"level": level, "message": sarifText(proof.File + ": " + proof.Conclusion()), "locations": []object{s.location(diag.Pos{File: proof.File})},
	})
	for _, f := range proof.findings() {
		if f.fails() {
			s.results = append(s.results, s.result(proof, f))
		}
	}
}

func (s *sarifRun) result(proof *Proof, f finding) object {
	if !slices.Contains(s.rules, f.Rule) {
		s.rules = append(s.rules, f.Rule)
	}
	at := f.Position
	if at.File == "" {
		at.File = proof.File
	}
	file := s.artifact(proof.File)
	result := object{
		"ruleId": f.Rule, "ruleIndex": slices.Index(s.rules, f.Rule), "kind": "fail", "level": "error",
		"message": f.sarifMessage(proof), "locations": []object{s.location(at)},
		"partialFingerprints": object{"obligation/v1": fmt.Sprintf("%x", sha256.Sum256(fmt.Appendf(nil, "%s %s", file["uri"], f.ID)))},
		"properties":          object{"proof": proof.File, "obligation": f.ID, "verdict": f.Verdict},
	}
	if f.Verdict != obligation.Refuted {
		// This is SARIF's kind for what a prover could not settle. Only a failure may have a level.
		result["kind"], result["level"] = "open", "none"
	}
	if c := f.Counterexample; c != nil {
		if flows := s.codeFlows(c, at); len(flows) > 0 {
			result["codeFlows"] = flows
		}
		if c.Failure != nil && c.Failure.Position.File != "" && c.Failure.Position != at {
			result["relatedLocations"] = []object{s.remark(c.Failure.Position, "fails: "+c.Failure.Text)}
		}
	}
	return result
}

// sarifMessage lays the counterexample out only in Markdown, since SARIF's plain text may have no layout.
func (f finding) sarifMessage(proof *Proof) object {
	paragraphs := []string{strings.TrimSuffix(f.summary(), ".") + ".", f.Hint}
	if len(f.RestsOn) > 0 {
		paragraphs = append(paragraphs, "This rests on "+f.RestsOn[0]+", which does not hold: mend that first.")
	}
	details := f.details()
	if search := proof.FollowUp; search != nil && search.Verdict == obligation.Refuted {
		wrong := "The protocol is wrong, and not only its proof: " + search.Failure.Message + "."
		paragraphs, details = append(paragraphs, wrong), details+wrong
	}
	paragraphs = append(slices.DeleteFunc(paragraphs, func(text string) bool { return text == "" }), "The proof is "+proof.File+".")
	message := sarifText(strings.Join(paragraphs, "\n"))
	// No text of the model's can end an indented code block.
	message["markdown"] = sarifBraces.Replace("    " + strings.ReplaceAll(strings.TrimSpace(details), "\n", "\n    "))
	return message
}

// In a SARIF message {0} is a placeholder, and [text](target) a link.
var (
	sarifBraces   = strings.NewReplacer("{", "{{", "}", "}}")
	sarifBrackets = strings.NewReplacer("[", `\[`, "]", `\]`, `\`, `\\`)
)

func sarifText(text string) object {
	if strings.Contains(text, "](") {
		text = sarifBrackets.Replace(text)
	}
	return object{"text": sarifBraces.Replace(text)}
}
