// Describes types by their structure alone, so that renaming a parameter, or a type that is not exported, changes nothing.
// A subject is a path from an export. `.name` is a property, `[]` an element, `(1)` the first argument, `()` the result,
// `<1>` the first type argument, and `{kind="a"}` the member of a union that has this tag.
import ts from 'typescript';

/**
 * @typedef {object} TypePosition
 * @property {string} path
 * @property {boolean} isInput Whether the user supplies the value, so that a new required property is a break.
 * @property {ts.Type[]} ancestors
 */

/**
 * Whether the package declares a symbol itself, as opposed to JavaScript or Node.js.
 * @param {ts.Symbol | undefined} symbol
 */
const isOwn = (symbol) =>
  !symbol?.declarations?.some((node) => /\/node_modules\/(?!densify\/)/.test(node.getSourceFile().fileName));

class TypeDescriber {
  /** @type {string[]} */
  facts = [];

  /** @param {ts.TypeChecker} checker */
  constructor(checker) {
    this.checker = checker;
  }

  /**
   * Adds the fact "PATH: is KIND", and the facts of everything within the type.
   * @param {ts.Type} type
   * @param {TypePosition} at
   */
  add(type, at) {
    this.facts.push(`${at.path}: is ${this.kindOf(type, at)}`);
  }

  /**
   * A short description, such as "readonly object[]". The facts of the type's members are added on the way.
   * @param {ts.Type} type
   * @param {TypePosition} outer
   * @returns {string}
   */
  kindOf(type, outer) {
    const { checker } = this;
    if (outer.ancestors.includes(type)) return 'recursive';
    const at = { ...outer, ancestors: [...outer.ancestors, type] };
    /** @type {(inner: ts.Type, suffix: string) => string} */
    const within = (inner, suffix) => this.kindOf(inner, { ...at, path: at.path + suffix });
    const typeArguments = () => checker.getTypeArguments(/** @type {ts.TypeReference} */ (type));

    if (type.isUnion()) {
      const kinds = type.types.map((member) => within(member, this.tagOf(member, type.types)));
      return [...new Set(kinds)].sort().join(' | ');
    }
    if (type.isLiteral()) {
      // Each literal is a fact of its own, so that a new error code is no break.
      this.facts.push(`${at.path}: can be ${checker.typeToString(type)}`);
      return 'literal';
    }
    if (type.flags & ts.TypeFlags.TypeParameter) {
      const constraint = checker.getBaseConstraintOfType(type);
      return constraint ? `generic ${within(constraint, '')}` : 'generic';
    }
    if (!(type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection))) return checker.typeToString(type);
    if (checker.isTupleType(type)) {
      const { readonly } = /** @type {ts.TupleTypeReference} */ (type).target;
      const elements = typeArguments().map((element, i) => within(element, `[${i}]`));
      return `${readonly ? 'readonly ' : ''}[${elements.join(', ')}]`;
    }
    if (checker.isArrayType(type)) return `${type.symbol.name}<${within(typeArguments()[0], '[]')}>`;
    if (type.symbol?.flags & (ts.SymbolFlags.Interface | ts.SymbolFlags.Class) && !isOwn(type.symbol)) {
      const isGeneric = /** @type {ts.ObjectType} */ (type).objectFlags & ts.ObjectFlags.Reference;
      const given = isGeneric ? typeArguments().filter(({ flags }) => !(flags & ts.TypeFlags.TypeParameter)) : [];
      const kinds = given.map((argument, i) => within(argument, `<${i + 1}>`));
      return kinds.length > 0 ? `${type.symbol.name}<${kinds.join(', ')}>` : type.symbol.name;
    }
    return this.addMembers(type, at);
  }

  /**
   * What tells one object type of a union from the others: its first literal property, or else its place among them.
   * @param {ts.Type} member
   * @param {ts.Type[]} union
   */
  tagOf(member, union) {
    const objects = union.filter((type) => type.flags & ts.TypeFlags.Object && isOwn(type.symbol));
    if (objects.length < 2 || !objects.includes(member)) return '';
    for (const property of member.getProperties()) {
      const type = this.checker.getTypeOfSymbol(property);
      if (type.flags & ts.TypeFlags.Literal) return `{${property.name}=${this.checker.typeToString(type)}}`;
    }
    return `{${objects.indexOf(member) + 1}}`;
  }

  /**
   * @param {ts.Type} type
   * @param {TypePosition} at
   */
  addMembers(type, at) {
    const { checker, facts } = this;
    const signatures = [...type.getCallSignatures(), ...type.getConstructSignatures()];
    for (const [i, signature] of signatures.entries())
      this.addSignature(signature, i === 0 ? at : { ...at, path: `${at.path}{overload ${i + 1}}` });
    for (const { keyType, type: value } of checker.getIndexInfosOfType(type))
      this.add(value, { ...at, path: `${at.path}[${checker.typeToString(keyType)}]` });
    for (const property of type.getProperties()) {
      const isPrivate =
        property.valueDeclaration &&
        ts.getCombinedModifierFlags(property.valueDeclaration) & ts.ModifierFlags.NonPublicAccessibilityModifier;
      if (!isOwn(property) || isPrivate || property.flags & ts.SymbolFlags.Prototype) continue;
      this.add(checker.getTypeOfSymbol(property), { ...at, path: `${at.path}.${property.name}` });
      if (at.isInput && !(property.flags & ts.SymbolFlags.Optional))
        facts.push(`${at.path}: requires ${property.name}`);
    }
    // This makes the path a released subject even where it is an element or a member of a union.
    if (at.isInput) facts.push(`${at.path}: is given by the caller`);
    return type.getConstructSignatures().length > 0 ? 'class' : signatures.length > 0 ? 'function' : 'object';
  }

  /**
   * @param {ts.Signature} signature
   * @param {TypePosition} at
   */
  addSignature(signature, at) {
    for (const [i, parameter] of signature.parameters.entries()) {
      this.add(this.checker.getTypeOfSymbol(parameter), { ...at, path: `${at.path}(${i + 1})`, isInput: !at.isInput });
      const node = /** @type {ts.ParameterDeclaration} */ (parameter.valueDeclaration);
      if (!at.isInput && !node.dotDotDotToken && !this.checker.isOptionalParameter(node))
        this.facts.push(`${at.path}: requires argument ${i + 1}`);
    }
    this.add(signature.getReturnType(), { ...at, path: `${at.path}()` });
  }
}

/**
 * The facts of every type that can be reached from these modules' exports.
 * @param {Record<string, string>} declarationFiles By the name under which a user imports each.
 */
export function typeFacts(declarationFiles) {
  const program = ts.createProgram(Object.values(declarationFiles), {
    strict: true,
    target: ts.ScriptTarget.ES2023,
    module: ts.ModuleKind.NodeNext,
    types: ['node'],
  });
  const checker = program.getTypeChecker();
  const describer = new TypeDescriber(checker);
  for (const [moduleName, file] of Object.entries(declarationFiles)) {
    const source = program.getSourceFile(file);
    const module = source && checker.getSymbolAtLocation(source);
    if (!module) throw new Error(`${file} is missing, or exports nothing.`);
    for (const exported of checker.getExportsOfModule(module)) {
      const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
      const isValue = symbol.flags & ts.SymbolFlags.Value;
      const type = isValue ? checker.getTypeOfSymbol(symbol) : checker.getDeclaredTypeOfSymbol(symbol);
      describer.add(type, { path: `${moduleName} ${exported.name}`, isInput: false, ancestors: [] });
    }
  }
  return describer.facts;
}
