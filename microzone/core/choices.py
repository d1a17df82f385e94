"""The named methods and kinds that a user can choose from."""

from typing import Literal, TypeAlias

Auto: TypeAlias = Literal["auto"]
AmplificationModel: TypeAlias = Literal["auto", "t1-gp", "vs30", "site-terms", "site-response"]
EventType: TypeAlias = Literal["crustal", "interface", "intraslab"]
LiquefactionMethod: TypeAlias = Literal["jra-2017", "boulanger-idriss-2014"]
VsRelation: TypeAlias = Literal["jra-2017", "imai-tonouchi-1982", "ohta-goto-1978"]
SiteClassScheme: TypeAlias = Literal["nehrp", "asce-7-22", "eurocode-8", "japan"]
TermMethod: TypeAlias = Literal["event-terms", "regression", "reference-ratio"]
DesignRule: TypeAlias = Literal["envelope", "italy-2018", "none"]
