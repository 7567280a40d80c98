import { argumentError, arithmeticError, typeError } from '../../errors/index.js';
import {
  asList,
  type CoordinateType,
  coordinateTypeNamed,
  float,
  isInteger,
  toFloat32s,
  type Value,
  vector,
  vectorArrays,
  type VectorCoordinates,
  vectorDimensionMax,
  VectorValue,
} from '../../values/index.js';
import { countArgument, invalidInput, listArgument, numberArgument, outOfRange, stringArgument } from '../arguments.js';
import { FunctionGroup } from '../function-group.js';
import { toFloat, toInteger, truncateToInteger } from './conversion.js';

// Neo4j measures vectors in 32-bit floats, whatever their coordinates are.

const scalars = new FunctionGroup('Scalar');
const vectors = new FunctionGroup('Vector');

export const vectorGroups = [scalars, vectors];

type Measure = (a: Float32Array, b: Float32Array) => number;

const single = Math.fround;

const dot: Measure = (a, b) => {
  let sum = 0;
  for (let axis = 0; axis < a.length; axis++) sum += a[axis] * b[axis];
  return single(sum);
};

const squaredDistance: Measure = (a, b) => {
  let sum = 0;
  for (let axis = 0; axis < a.length; axis++) sum += single(a[axis] - b[axis]) ** 2;
  return single(sum);
};

const cosine: Measure = (a, b) => single(dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b)));

const metrics = new Map<string, Measure>([
  ['EUCLIDEAN', (a, b) => Math.sqrt(squaredDistance(a, b))],
  ['EUCLIDEAN_SQUARED', squaredDistance],
  ['MANHATTAN', (a, b) => a.reduce((sum, value, axis) => sum + Math.abs(value - b[axis]), 0)],
  ['COSINE', (a, b) => 1 - cosine(a, b)],
  ['DOT', (a, b) => -dot(a, b)],
  ['HAMMING', (a, b) => a.reduce((sum, value, axis) => sum + Number(value !== b[axis]), 0)],
]);

function similarity(kind: string, description: string, measure: Measure): void {
  const name = `vector.similarity.${kind}`;
  const operand = (value: Value, which: string): Float32Array => {
    const coordinates = toFloat32s(value);
    if (coordinates !== null && (kind !== 'cosine' || coordinates.some(Boolean))) return coordinates;
    if (!(value instanceof VectorValue)) listArgument(name, value);
    throw argumentError(
      `Invalid input for '${name}()': Argument ${which} is not a valid vector for this similarity function.`,
    );
  };
  const signature = (type: string): string => `${name}(a :: ${type}, b :: ${type}) :: FLOAT`;
  const signatures = [`[5] ${signature('LIST<NUMBER>')}`, `[25] ${signature('VECTOR | LIST<NUMBER>')}`];
  vectors.strict(signatures, description, (_, first, second) => {
    const [a, b] = [operand(first, 'a'), operand(second, 'b')];
    if (a.length === b.length) return float(single(measure(a, b)));
    throw argumentError(
      `Invalid input for '${name}()': The supplied vectors do not have the same number of dimensions.`,
    );
  });
}

similarity('cosine', 'From 0 to 1: (1 + the cosine of the angle) / 2.', (a, b) =>
  Math.max(0, single(1 + cosine(a, b)) / 2),
);
similarity(
  'euclidean',
  'From 0 to 1: 1 / (1 + the squared distance).',
  (a, b) => 1 / single(1 + squaredDistance(a, b)),
);

function vectorArgument(name: string, value: Value): Float32Array {
  if (!(value instanceof VectorValue)) throw invalidInput(name, 'a VECTOR', value);
  return Float32Array.from<number | bigint>(value.coordinates, Number);
}

function metricArgument(name: string, value: Value): Measure {
  const measure = metrics.get(stringArgument(name, value).toUpperCase());
  if (measure === undefined) throw outOfRange(name, `the metric must be one of ${[...metrics.keys()].join(', ')}`);
  return measure;
}

function coordinatesOf(items: readonly Value[], type: CoordinateType): VectorCoordinates {
  const numbers = items.map((item) => numberArgument('vector', item));
  if (type === 'float32' || type === 'float64') return vectorArrays[type].from(numbers);
  const integers = items.map((item, index) => BigInt(isInteger(item) ? item : truncateToInteger(numbers[index])));
  const bits = vectorArrays[type].BYTES_PER_ELEMENT * 8;
  if (integers.some((value) => BigInt.asIntN(bits, value) !== value) || !numbers.every(Number.isFinite)) {
    throw arithmeticError('numeric value out of range');
  }
  return type === 'int64' ? BigInt64Array.from(integers) : new vectorArrays[type](integers.map(Number));
}

function itemsOfText(text: string): Value[] {
  const items = text.replace(/^\s*\[|\]\s*$/g, '').split(',', vectorDimensionMax + 1);
  return items.map(
    (item) => (/^\s*-?\d+\s*$/.test(item) ? toInteger(item.trim()) : undefined) ?? toFloat(item) ?? item,
  );
}

scalars.strict(
  '[25] vector(vectorValue :: STRING | LIST<NUMBER>, dimension :: INTEGER, coordinateType :: STRING) :: VECTOR',
  'A VECTOR from a list of numbers, or its text: `vector([1, 2], 2, INTEGER8)`.',
  (_, input, dimension, typeName) => {
    const [length, type] = [
      countArgument('vector', dimension),
      coordinateTypeNamed(stringArgument('vector', typeName)),
    ];
    if (type === undefined) throw outOfRange('vector', 'unknown coordinate type');
    if (length < 1 || length > vectorDimensionMax) throw outOfRange('vector', `1 to ${vectorDimensionMax} dimensions`);
    const items = typeof input === 'string' ? itemsOfText(input) : asList(input);
    if (items === null) throw invalidInput('vector', 'a STRING or a LIST', input);
    if (items.length !== length) throw typeError(`Expected a vector of ${length} dimensions, but got ${items.length}`);
    return vector(coordinatesOf(items, type));
  },
);
vectors.strict(
  '[25] vector_dimension_count(input :: VECTOR) :: INTEGER',
  'The number of coordinates.',
  (_, input) => vectorArgument('vector_dimension_count', input).length,
);
vectors.strict(
  '[25] vector_distance(vector1 :: VECTOR, vector2 :: VECTOR, metric :: STRING) :: FLOAT',
  `The distance between two vectors by a metric: ${[...metrics.keys()].join(', ')}.`,
  (_, first, second, metric) => {
    const [a, b] = [vectorArgument('vector_distance', first), vectorArgument('vector_distance', second)];
    if (a.length !== b.length) throw outOfRange('vector_distance', 'the vectors must be of the same dimension');
    return float(single(metricArgument('vector_distance', metric)(a, b)));
  },
);
vectors.strict(
  '[25] vector_norm(vector :: VECTOR, metric :: STRING) :: FLOAT',
  'The length of a vector, EUCLIDEAN or MANHATTAN.',
  (_, input, metric) => {
    const coordinates = vectorArgument('vector_norm', input);
    return float(single(metricArgument('vector_norm', metric)(coordinates, new Float32Array(coordinates.length))));
  },
);
