import { RangeSetBuilder, StateField, type Text } from '@codemirror/state';
import { Decoration, type DecorationSet, EditorView } from '@codemirror/view';
import { classOf } from '../cypher/code.js';
import { tokensOf } from '../cypher/tokens.js';

/** The text is read anew at each key, so a long script is coloured only at its start. */
const colouredLengthMax = 30_000;

function marksOf(text: Text): DecorationSet {
  const marks = new RangeSetBuilder<Decoration>();
  for (const token of tokensOf(text.sliceString(0, colouredLengthMax))) {
    const name = classOf(token.kind);
    if (name !== null) marks.add(token.start, token.start + token.text.length, Decoration.mark({ class: name }));
  }
  return marks.finish();
}

export const highlighting = StateField.define<DecorationSet>({
  create: ({ doc }) => marksOf(doc),
  update: (marks, { docChanged, newDoc }) => (docChanged ? marksOf(newDoc) : marks),
  provide: (field) => EditorView.decorations.from(field),
});
