package prooffile

import _ "embed" // for the schema

// Schema is the JSON Schema of proof files, for editors.
//
//go:embed proof.schema.json
var Schema string

// schemaKey is how a JSON file tells an editor of its schema. The reader ignores it.
const schemaKey = "$schema"
