/*
 * Cypher 5 and Cypher 25, with Magpie's path indexes, reachability indexes and views.
 *
 * 1. A query is parsed with one token of lookahead, so in linear time and with no prediction tables to warm up. Where
 *    Cypher needs more, lookahead.ts has marked the token beforehand. Only SHOW and the commands leave a choice between
 *    runs of keywords to ANTLR's adaptive prediction.
 * 2. An optional part or a loop takes a token whenever it can: an ORDER BY after RETURN belongs to the RETURN.
 * 3. No parse tree is kept. The builders in build/ read the labels, and refuse what belongs to the other version of
 *    the language or to an older Neo4j.
 */
parser grammar CypherParser;

options { tokenVocab = CypherLexer; contextSuperClass = RuleContext; }

@header { import { RuleContext } from '../rule-context.js'; }

// ---------------------------------------------------------------------------------------------------------- Queries

queryStatement: (periodic=USING PERIODIC COMMIT INTEGER_LITERAL?)? body=query ';'? EOF;

query: parts+=queryPart (nexts+=NEXT parts+=queryPart)*;

queryPart
    : parts+=singleQuery (operators+=unionOperator parts+=singleQuery)*                                # union
    | (WHEN conditions+=expression THEN branches+=singleQuery)+ (ELSE otherwise=singleQuery)?         # conditional
    ;

unionOperator: UNION (all=ALL | DISTINCT)?;

singleQuery: clauses+=clause+ braced=block? | braced=block;

block: '{' body=query '}';

clause
    : optional=OPTIONAL? (matching=matchBody | CALL (procedure=procedureCall | subquery=subqueryCall)) # readingClause
    | (WITH | RETURN) modifier=(DISTINCT | ALL)? (star='*' | items+=projectionItem) (',' items+=projectionItem)*
      grouping=groupBy? order=ordering? filter=where?                                                  # projectionClause
    | UNWIND list=expression AS variable=NAME                                                          # unwindClause
    | FOR variable=NAME IN list=expression                                                             # forClause
    | LET variables+=NAME '=' values+=expression (',' variables+=NAME '=' values+=expression)*         # letClause
    | FILTER WHERE? condition=expression                                                               # filterClause
    | order=ordering                                                                                   # orderClause
    | FINISH                                                                                           # finishClause
    | (CREATE unique=UNIQUE? | INSERT) patterns=patternList                                            # createClause
    | MERGE pattern=pathPattern actions+=mergeAction*                                                  # mergeClause
    | SET items+=setItem (',' items+=setItem)*                                                         # setClause
    | REMOVE items+=setItem (',' items+=setItem)*                                                      # removeClause
    | (DETACH | NODETACH)? DELETE targets=expressionList                                               # deleteClause
    | FOREACH '(' variable=NAME IN list=expression PROJECT clauses+=clause+ ')'                        # foreachClause
    | LOAD CSV (WITH headers=HEADERS)? FROM source=expression AS variable=NAME
      (FIELDTERMINATOR terminator=STRING_LITERAL)?                                                     # loadCsvClause
    | use=useGraph                                                                                     # useClause
    | SHOW subject=showSubject (yielded=yieldAndOrder | filter=where)?                                 # showClause
    | TERMINATE (TRANSACTION | TRANSACTIONS) ids=expressionList (yielded=yieldAndOrder | filter=where)? # terminateClause
    | START points+=startPoint (',' points+=startPoint)* filter=where?                                 # startClause
    ;

where: WHERE condition=expression;

useGraph: USE GRAPH? graph=graphReference;

graphReference: '(' inner=graphReference ')' | name=qualifiedName call=argumentList?;

qualifiedName: parts+=NAME ('.' parts+=NAME)*;

matchBody
    : MATCH matching=matchMode? patterns=patternList hints+=hint*
      (searching=search filter=where? | filter=where searching=search?)?
    ;

matchMode: REPEATABLE (ELEMENT BINDINGS? | ELEMENTS) | DIFFERENT (RELATIONSHIP BINDINGS? | RELATIONSHIPS);

hint
    : USING ( type=(RANGE | TEXT | POINT | BTREE)? INDEX seek=SEEK? variable=NAME ':' label=NAME '(' names=nameList ')'
            | (PATH INDEX | MATERIALIZED? VIEW) index=NAME
            | SCAN variable=NAME ':' label=NAME
            | join=JOIN ON names=nameList
            | EXPAND steps+=expandStep (',' steps+=expandStep)*
            )
    ;

expandStep: (ALL | INTO)? (FROM variables+=NAME TO variables+=NAME (VIA variables+=NAME)? | VIA variables+=NAME);

nameList: names+=NAME (',' names+=NAME)*;

search
    : SEARCH variable=NAME IN '(' type=(VECTOR | FULLTEXT) INDEX index=(NAME | PARAMETER) FOR value=expression
      (WITH ANALYZER analyzer=expression)? filter=where? ((SKIP_ | OFFSET) skip=expression)? LIMIT limit=expression ')'
      (SCORE AS score=NAME)?
    ;

projectionItem: value=expression (AS alias=NAME)?;

groupBy: GROUP BY (empty=NODE_OPEN ')' | keys=expressionList);

ordering
    : ORDER BY items+=sortItem (',' items+=sortItem)* ((SKIP_ | OFFSET) skip=expression)? (LIMIT limit=expression)?
    | (SKIP_ | OFFSET) skip=expression (LIMIT limit=expression)?
    | LIMIT limit=expression
    ;

sortItem: value=expression direction=(ASC | ASCENDING | DESC | DESCENDING)?;

mergeAction: ON event=(CREATE | MATCH) SET items+=setItem (',' items+=setItem)*;

// Of SET or REMOVE. The target is a property, a variable, or a variable with labels.
setItem: target=operand (operator=('=' | '+=') value=expression | is=IS labels=labelOr)?;

procedureCall: name=qualifiedName call=argumentList? (yielded=yieldItems filter=where?)?;

yieldItems: YIELD (star='*' | items+=yieldItem (',' items+=yieldItem)*);

yieldItem: column=NAME (AS alias=NAME)?;

yieldAndOrder: yielded=yieldItems order=ordering? filter=where?;

subqueryCall: (scope='(' (star='*' | variables=nameList)? ')')? body=block batches=inTransactions?;

inTransactions: IN (concurrency=expression? concurrent=CONCURRENT)? TRANSACTIONS settings+=batchSetting*;

batchSetting
    : OF size=expression (ROW | ROWS)                                                                  # batchSize
    | ON ERROR ( action=(CONTINUE | BREAK | FAIL)
               | retry=RETRY (FOR? seconds=expression (SEC | SECOND | SECONDS))? (THEN action=(CONTINUE | BREAK | FAIL))?
               )                                                                                       # onError
    | REPORT STATUS AS variable=NAME                                                                   # reportStatus
    | DISJOINT BY (choice=(AUTO | NONE) | '(' keys=expressionList ')')                                   # disjointBy
    ;

// Neo4j 3: "n = node(1)", "n = node(*)" or "n = node:index(key = 'value')".
startPoint: variable=NAME '=' entity=(NODE | RELATIONSHIP | REL) (':' NAME)? argumentList;

// --------------------------------------------------------------------------------------------------------- Patterns

patternList: patterns+=pathPattern (',' patterns+=pathPattern)*;

pathPattern
    : (variable=NAME '=')? selector=pathSelector? (walk=(WALK | TRAIL | ACYCLIC) (PATH | PATHS)?)?
      groups=(GROUP | GROUPS)? (shortest=shortestPath | pieces+=pathPiece+)
    ;

pathSelector
    : ANY (shortest=SHORTEST | count=(INTEGER_LITERAL | PARAMETER))? (PATH | PATHS)?
    | ALL shortest=SHORTEST? (PATH | PATHS)?
    | SHORTEST count=(INTEGER_LITERAL | PARAMETER)? (PATH | PATHS)?
    ;

shortestPath: (SHORTESTPATH | ALLSHORTESTPATHS) '(' pieces+=pathPiece+ ')';

pathPiece
    : '(' first=nodeBody steps+=step*                                                                  # chain
    | PATH_OPEN pattern=pathPattern filter=where? ')' repeat=quantifier?                               # parenthesizedPath
    ;

step
    : left=LEFT_HEAD? LINE
      ('[' variable=NAME? types=labelSpecification? length=pathLength? properties=propertyMap? filter=where? ']')?
      line=LINE right=RIGHT_HEAD? repeat=quantifier? '(' node=nodeBody
    ;

// What follows a node's opening parenthesis.
nodeBody: variable=NAME? labels=labelSpecification? properties=propertyMap? filter=where? ')';

propertyMap: map=mapLiteral | parameter=PARAMETER;

pathLength: '*' min=INTEGER_LITERAL? (range='..' max=INTEGER_LITERAL?)?;

quantifier: '*' | '+' | '{' (min=INTEGER_LITERAL (range=',' max=INTEGER_LITERAL?)? | range=',' max=INTEGER_LITERAL?) '}';

labelSpecification: (':' | IS) labels=labelOr;

labelOr: operands+=labelAnd ('|' colon=':'? operands+=labelAnd)*;

labelAnd: operands+=labelAtom (operators+=('&' | ':') operands+=labelAtom)*;

labelAtom: nots+='!'* (name=NAME | '%' | '(' inner=labelOr ')' | dynamic=DYNAMIC '(' value=expression ')');

// ------------------------------------------------------------------------------------------------------ Expressions

// Operators of one rule differ in precedence; build/operators.ts sorts that out.
expression: operands+=comparison (operators+=(OR | XOR | AND) operands+=comparison)*;

comparison: nots+=NOT* operands+=testedValue (operators+=('=' | '<>' | '!=' | '<' | '<=' | '>' | '>=') operands+=testedValue)*;

testedValue: value=arithmetic check=test?;

test
    : (IN | '=~' | CONTAINS | STARTS WITH | ENDS WITH) right=arithmetic                                # binaryTest
    | IS not=NOT? ( null=NULL
                  | (TYPED | '::') type=valueType
                  | form=(NFC | NFD | NFKC | NFKD)? NORMALIZED
                  | labeled=LABELED? labels=labelOr
                  )                                                                                    # isTest
    | '::' type=valueType                                                                              # typeTest
    ;

arithmetic: operands+=operand (operators+=('+' | '-' | '||' | '*' | '/' | '%' | '^') operands+=operand)*;

operand: signs+=('+' | '-')* value=atom suffixes+=suffix*;

// A function call is a name, or names joined by dots, with arguments for a suffix.
suffix
    : '.' key=NAME                                                                                     # propertySuffix
    | '[' (from=expression (range='..' to=expression?)? | range='..' to=expression) ']'                # subscriptSuffix
    | call=argumentList                                                                                # callSuffix
    | ':' labels=labelOr                                                                               # labelSuffix
    ;

argumentList: '(' (star='*' | modifier=(DISTINCT | ALL)? values=expressionList)? ')';

expressionList: values+=expression (',' values+=expression)*;

atom
    : ( INTEGER_LITERAL | FLOAT_LITERAL | STRING_LITERAL | TRUE | FALSE | NULL | NAN | INF | INFINITY
      | PARAMETER | LIFTED | CONSTANT_LIST
      )                                                                                                # tokenAtom
    | NAME projection=mapProjection?                                                                   # nameAtom
    | '(' value=expression ')'                                                                         # parenthesizedAtom
    | '[' values=expressionList? ']'                                                                   # listAtom
    | map=mapLiteral                                                                                   # mapAtom
    | INTERPOLATION_OPEN parts+=interpolationPart* INTERPOLATION_CLOSE                                 # interpolatedAtom
    | CASE subject=expression? branches+=caseBranch+ (ELSE otherwise=expression)? END                  # caseAtom
    | LIST_COMPREHENSION_OPEN loop=iteration ']'                                                       # comprehensionAtom
    | QUANTIFIER '(' loop=iteration ')'                                                                # quantifierAtom
    | (REDUCE | ALLREDUCE) '(' accumulator=NAME '=' initial=expression ',' loop=iteration
      (',' condition=expression)? ')'                                                                  # reduceAtom
    | TRIM '(' side=(BOTH | LEADING | TRAILING)? characters=expression? FROM source=expression ')'     # trimAtom
    | VECTOR '(' value=expression ',' dimension=expression ',' coordinate=coordinateType ')'           # vectorAtom
    | pattern=relationshipChain                                                                        # patternAtom
    | PATTERN_COMPREHENSION_OPEN (variable=NAME '=')? pattern=relationshipChain filter=where?
      PROJECT projection=expression ']'                                                                # patternComprehensionAtom
    | pattern=shortestPath                                                                             # shortestPathAtom
    | SUBQUERY '{' (body=query | matching=matchMode? patterns=patternList filter=where?) '}'               # subqueryAtom
    ;

iteration: variable=NAME IN list=expression filter=where? (PROJECT projection=expression)?;

relationshipChain: NODE_OPEN first=nodeBody steps+=step+;

mapLiteral: CONSTANT_MAP | '{' (keys+=NAME ':' values+=expression (',' keys+=NAME ':' values+=expression)*)? '}';

mapProjection: CONSTANT_MAP | '{' (items+=mapProjectionItem (',' items+=mapProjectionItem)*)? '}';

mapProjectionItem: dot='.' (name=NAME | '*') | name=NAME (':' value=expression)?;

interpolationPart: INTERPOLATION_TEXT | '{' value=expression '}';

caseBranch: WHEN conditions+=caseCondition (',' conditions+=caseCondition)* THEN result=expression;

caseCondition
    : value=expression
    | operator=('=' | '<>' | '!=' | '<' | '<=' | '>' | '>=') right=arithmetic
    | check=test
    | ':' labels=labelOr
    ;

// ------------------------------------------------------------------------------------------------------------ Types

valueType: alternatives+=typeAlternative ('|' alternatives+=typeAlternative)*;

typeAlternative: base=baseType modifiers+=typeModifier*;

typeModifier: NOT NULL | '!' | LIST | ARRAY;

baseType
    : name=typeName                                                                                    # namedType
    | (LIST | ARRAY) '<' element=valueType '>'                                                         # listType
    | ANY ( name=(NODE | VERTEX | RELATIONSHIP | EDGE | MAP) | name=PROPERTY VALUE
          | VALUE ('<' union=valueType '>')? | '<' union=valueType '>'
          )?                                                                                           # anyType
    | VECTOR ( '<' coordinate=coordinateType '>' ('(' dimension=INTEGER_LITERAL ')')?
             | '(' dimension=INTEGER_LITERAL (',' coordinate=coordinateType)? ')'
             )?                                                                                        # vectorType
    ;

typeName
    : NOTHING | NULL | BOOL | BOOLEAN | STRING | VARCHAR | UUID | INT | SIGNED? INTEGER | INT64 | INTEGER64
    | FLOAT | FLOAT64 | DATE | (LOCAL | ZONED) (TIME | DATETIME) | (TIME | TIMESTAMP) (WITH | WITHOUT) (TIMEZONE | TIME ZONE)
    | DURATION | POINT | NODE | VERTEX | RELATIONSHIP | EDGE | MAP | PATH | PATHS | PROPERTY VALUE
    ;

coordinateType
    : ( INT | SIGNED? INTEGER | INT64 | INTEGER64 | INT32 | INTEGER32 | INT16 | INTEGER16 | INT8 | INTEGER8
      | FLOAT | FLOAT64 | FLOAT32
      ) (NOT NULL | '!')?
    ;

// ------------------------------------------------------------------------------------------------------------- SHOW

showSubject
    : (ALL | type=(RANGE | TEXT | POINT | LOOKUP | FULLTEXT | VECTOR | PATH | REACHABILITY | VIEW | BTREE))?
      (INDEX | INDEXES)                                                                                # showIndexes
    | MATERIALIZED? (VIEW | VIEWS)                                                                     # showViews
    | (ALL | entity=(NODE | RELATIONSHIP | REL)? property=PROPERTY? type=(UNIQUE | UNIQUENESS | KEY | EXIST | EXISTENCE | TYPE))?
      (CONSTRAINT | CONSTRAINTS)                                                                       # showConstraints
    | (ALL | builtIn=BUILT IN | USER userDefined=DEFINED)? (FUNCTION | FUNCTIONS) executable=executableBy? # showFunctions
    | (PROCEDURE | PROCEDURES) executable=executableBy?                                                # showProcedures
    | (TRANSACTION | TRANSACTIONS | settings=(SETTING | SETTINGS)) names=expressionList?               # showNamed
    | (only=(DEFAULT | HOME) DATABASE | (DATABASE | DATABASES) name=databaseName?)                     # showDatabases
    | (USER | USERS) (WITH auth=AUTH | names=textList? privileges=privilegeForm)?                      # showUsers
    | (SERVER | SERVERS)                                                                               # showServers
    | CURRENT USER                                                                                     # showCurrentUser
    | (ALL | populated=POPULATED)? (ROLE | ROLES)
      (WITH users=(USER | USERS) | names=textList privileges=privilegeForm)?                           # showRoles
    | ALL? privileges=privilegeForm                                                                    # showPrivileges
    | (ALIAS | ALIASES) name=databaseName? FOR (DATABASE | DATABASES)                                  # showAliases
    ;

// The name is COMMAND or COMMANDS.
privilegeForm: (PRIVILEGE | PRIVILEGES) (AS revoke=REVOKE? commands=NAME)?;

executableBy: EXECUTABLE (BY (CURRENT USER | user=NAME))?;

// --------------------------------------------------------------------------------------------------------- Commands

// GRANT, DENY and REVOKE of privileges are read by build/privileges.ts.
commandStatement
    : use=useGraph?
      ( CREATE (OR replace=REPLACE)? creation=createCommand
      | DROP removal=dropCommand
      | change=changeCommand
      ) ';'? EOF
    ;

createCommand
    : type=(RANGE | TEXT | POINT | FULLTEXT | VECTOR | BTREE)? INDEX
      ( name=(NAME | PARAMETER)? guard=ifNotExists? FOR target=schemaTarget
        ON (EACH '[' listed=propertyList ']' | properties=propertyGroup)
        (WITH '[' filters=propertyList ']')? settings=commandOptions?
      | removed=indexBySchema
      )                                                                                                # createIndex
    | LOOKUP INDEX name=(NAME | PARAMETER)? guard=ifNotExists? FOR target=schemaTarget
      ON each=EACH? function=NAME '(' variable=NAME ')' settings=commandOptions?                       # createLookupIndex
    | type=(PATH | REACHABILITY) INDEX name=(NAME | PARAMETER)? guard=ifNotExists? FOR patterns=patternList
      filter=where? (ON '(' keys+=sortItem (',' keys+=sortItem)* ')')? settings=commandOptions?        # createPatternIndex
    | MATERIALIZED VIEW name=(NAME | PARAMETER)? guard=ifNotExists? AS body=query                      # createView
    | CONSTRAINT name=(NAME | PARAMETER)? guard=ifNotExists? body=constraintBody settings=commandOptions? # createConstraint
    | USER name=(NAME | STRING_LITERAL | PARAMETER) guard=ifNotExists? (SET settings+=userSetting)+    # createUser
    | ROLE name=(NAME | STRING_LITERAL | PARAMETER) guard=ifNotExists?
      (AS copy=NAME OF original=(NAME | STRING_LITERAL | PARAMETER))?                                  # createRole
    | DATABASE name=databaseName guard=ifNotExists? (DEFAULT LANGUAGE CYPHER language=INTEGER_LITERAL)?
      (TOPOLOGY (INTEGER_LITERAL (PRIMARY | PRIMARIES | SECONDARY | SECONDARIES))+)?
      settings=commandOptions? wait=waiting?                                                           # createDatabase
    ;

dropCommand
    : INDEX (name=(NAME | PARAMETER) guard=ifExists? | removed=indexBySchema)                          # dropIndex
    | MATERIALIZED? VIEW name=(NAME | PARAMETER) guard=ifExists?                                       # dropView
    | CONSTRAINT (name=(NAME | PARAMETER) guard=ifExists? | removed=constraintBody)                    # dropConstraint
    | USER name=(NAME | STRING_LITERAL | PARAMETER) guard=ifExists?                                    # dropUser
    | ROLE name=(NAME | STRING_LITERAL | PARAMETER) guard=ifExists?                                    # dropRole
    | DATABASE name=databaseName guard=ifExists? (RESTRICT | CASCADE (ALIAS | ALIASES))?
      ((dump=DUMP | DESTROY) DATA)? wait=waiting?                                                      # dropDatabase
    ;

changeCommand
    : ALTER USER name=(NAME | STRING_LITERAL | PARAMETER) guard=ifExists?
      (REMOVE (removeHome=HOME DATABASE | ALL? removeAuth=AUTH (PROVIDER | PROVIDERS)? expression?))*
      (SET settings+=userSetting)*                                                                     # alterUser
    | ALTER CURRENT USER SET PASSWORD
      FROM old=(STRING_LITERAL | PARAMETER) TO new=(STRING_LITERAL | PARAMETER)                        # alterCurrentUser
    | RENAME USER name=(NAME | STRING_LITERAL | PARAMETER) guard=ifExists?
      TO newName=(NAME | STRING_LITERAL | PARAMETER)                                                   # renameUser
    | RENAME ROLE name=(NAME | STRING_LITERAL | PARAMETER) guard=ifExists?
      TO newName=(NAME | STRING_LITERAL | PARAMETER)                                                   # renameRole
    | (GRANT (ROLE | ROLES) roles=textList TO | REVOKE (ROLE | ROLES) roles=textList FROM) users=textList # changeRoles
    | ALTER DATABASE name=databaseName guard=ifExists?
      (SET OPTION option=NAME value=(STRING_LITERAL | INTEGER_LITERAL | PARAMETER)
      | REMOVE OPTION option=NAME) wait=waiting? # setDatabaseOption
    | (START | STOP) DATABASE name=databaseName wait=waiting?                                          # switchDatabase
    ;

ifNotExists: IF NOT EXISTS;

ifExists: IF EXISTS;

commandOptions: OPTIONS value=propertyMap;

// "(n:Label)" or "()-[r:TYPE]-()"
schemaTarget: '(' first=nodeBody relationship=step?;

propertyGroup: '(' variables+=NAME '.' keys+=NAME (',' variables+=NAME '.' keys+=NAME)* ')' | variables+=NAME '.' keys+=NAME;

propertyList: variables+=NAME '.' keys+=NAME (',' variables+=NAME '.' keys+=NAME)*;

// Neo4j 4 and before
indexBySchema: ON ':' label=NAME '(' keys=nameList ')';

// ON, ASSERT and EXISTS are from Neo4j 4 and before.
constraintBody
    : (FOR | on=ON) target=schemaTarget (REQUIRE | assert=ASSERT)
      ( properties=propertyGroup
        ( '::' type=valueType
        | IS ((TYPED | '::') type=valueType | NOT NULL | entity=(NODE | RELATIONSHIP | REL)? demand=(UNIQUE | KEY))
        )
      | exists=EXISTS properties=propertyGroup
      )
    ;

userSetting
    : (PLAINTEXT | encrypted=ENCRYPTED)? PASSWORD
      (password=(STRING_LITERAL | PARAMETER) change=passwordChange? | change=passwordChange)
    | STATUS status=(ACTIVE | SUSPENDED)
    | HOME DATABASE home=databaseName
    | AUTH PROVIDER? provider=STRING_LITERAL '{' (SET settings+=userSetting)+ '}'
    | id=ID (STRING_LITERAL | PARAMETER)
    ;

passwordChange: CHANGE not=NOT? REQUIRED;

textList: texts+=(NAME | STRING_LITERAL | PARAMETER) (',' texts+=(NAME | STRING_LITERAL | PARAMETER))*;

databaseName: name=qualifiedName | parameter=PARAMETER;

waiting: WAIT (INTEGER_LITERAL (SEC | SECOND | SECONDS)?)? | NOWAIT;
